GO ?= go
TESTFLAGS ?=
GOLANGCI = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

.PHONY: build test lint pictures clean

build:
	CGO_ENABLED=0 $(GO) build -o dist/packscope .

test:
	$(GO) test $(TESTFLAGS) ./...

lint:
	$(GO) vet ./...
	$(GO) run $(GOLANGCI) run ./...

# Needs Debian's fonts-dejavu-core. PICTURE=live takes only that one.
pictures: build
	$(GO) run ./ui/internal/shots $(CURDIR)/dist/packscope docs/pictures $(PICTURE)

clean:
	rm -rf dist
