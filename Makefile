GO ?= go
TESTFLAGS ?=
GOLANGCI = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build test test-kernel lint pages pictures clean

build:
	CGO_ENABLED=0 $(GO) build -o dist/packscope .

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

pages:
	$(GO) test ./drivers/catalog -update

# Needs Debian's fonts-dejavu-core. PICTURE=live takes only that one.
pictures: build
	$(GO) run ./ui/internal/shots $(CURDIR)/dist/packscope docs/pictures $(PICTURE)

clean:
	rm -rf dist
