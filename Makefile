GO ?= go
TESTFLAGS ?=
GOLANGCI = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

NFPM = github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.47.0
# The newest tag without its v, or else the last commit's date and hash.
VERSION ?= $(shell { git describe --tags --match 'v[0-9]*' || git log -1 --date=format:%Y%m%d --format=0.0.0+%cd.%h || echo 0.0.0; } 2>/dev/null | sed 's/^v//')
BUILD = CGO_ENABLED=0 $(GO) build -trimpath -ldflags '-s -w -X main.version=$(VERSION)'

.PHONY: build test test-kernel lint bench dist pages pictures clean

build:
	$(BUILD) -o dist/packscope .

test:
	$(GO) test $(TESTFLAGS) ./...

# Boots Debian's kernel in QEMU; the rig's README lists what that needs.
RIG = adapters/internal/conformance
test-kernel:
	CGO_ENABLED=0 GOOS=linux GOARCH=amd64 $(GO) build -o dist/rig/packscope .
	CGO_ENABLED=0 GOOS=linux GOARCH=amd64 $(GO) test -c -o dist/rig/conformance ./$(RIG)
	LIMIT=900 WITH=dist/rig/packscope $(RIG)/testdata/kernel-rig/boot dist/rig/conformance -rig -test.v -test.skip='/(DS2480B|bit-banged)'

lint:
	$(GO) vet ./...
	$(GO) run $(GOLANGCI) run ./...

# Takes about 45 minutes. BENCH=Start runs only those that match.
BENCH ?= .
bench:
	$(GO) test -p 1 -run '^$$' -bench '$(BENCH)' -timeout 3h ./...

dist:
	rm -rf dist/share dist/*.deb && mkdir -p dist/share
	$(GO) run ./ui/internal/manpages dist/share
	GOOS=linux GOARCH=amd64 $(BUILD) -o dist/packscope-linux-amd64 .
	GOOS=linux GOARCH=arm64 $(BUILD) -o dist/packscope-linux-arm64 .
	GOOS=linux GOARCH=arm GOARM=6 $(BUILD) -o dist/packscope-linux-armv6 .
	GOOS=darwin GOARCH=amd64 $(BUILD) -o dist/packscope-darwin-amd64 .
	GOOS=darwin GOARCH=arm64 $(BUILD) -o dist/packscope-darwin-arm64 .
	GOOS=windows GOARCH=amd64 $(BUILD) -o dist/packscope-windows-amd64.exe .
	for pair in amd64:amd64 arm64:arm64 armv6:armhf; do \
		NAME=$${pair%:*} ARCH=$${pair#*:} VERSION=$(VERSION) $(GO) run $(NFPM) package -f .packaging/nfpm.yaml -p deb -t dist || exit; \
	done

pages:
	$(GO) test ./drivers/catalog -update

# Needs Debian's fonts-dejavu-core, and PACKSCOPE_CURVES as in docs/measurements.md.
# PICTURE=live takes only that one.
pictures: build
	$(GO) run ./ui/internal/shots $(CURDIR)/dist/packscope docs/pictures $(PICTURE)

clean:
	rm -rf dist
