# Each target installs the system packages that it needs. `make help` lists them.

PREFIX   ?= /usr/local
FUZZTIME ?= 10m
SCORER   ?= ../shared/score/score
VERSION  := $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
KERNELS   = $(sort $(shell find . -name kernels_arm64.s -exec dirname {} \;))
LDFLAGS  := -X main.version=$(VERSION)

# Compares the assembly with its portable twins. It takes flags for go test.
twins = go test $(1) $(filter ./internal/%,$(KERNELS)) && go test $(1) -run Twin $(filter-out ./internal/%,$(KERNELS))

# Go's own installer puts it here, and leaves PATH to the user.
export PATH := $(PATH):/usr/local/go/bin
export PREFIX DESTDIR

.PHONY: build run nogui test race lint api cross arm instructions windows wine fuzz bench score install uninstall package clean help
.NOTPARALLEL:

build: ## Build ./burnish. The first time takes about five minutes
	@scripts/setup build
	go build -ldflags '$(LDFLAGS)' -o burnish ./cmd/editor

run: build ## Open the demo, or repair it where there is no display
	./burnish demo

nogui: ## Build ./burnish-nogui: the command line alone, static
	@scripts/setup
	CGO_ENABLED=0 go build -tags nogui -ldflags '$(LDFLAGS)' -o burnish-nogui ./cmd/editor

test: ## Run every test, the last in a real window with real sound
	@scripts/setup build codecs desktop
	go test -tags ci ./...
	export GODEBUG=cpu.avx512f=off; $(call twins,-count 1)
	go test -tags e2e -count 1 -timeout 30m ./internal/testrig/e2e

race: ## Run the engine's, the player's and the window's tests under the race detector
	@scripts/setup build codecs
	go test -race -tags ci -timeout 40m ./project/... ./audio/player/... ./ui/...

lint: ## Run gofmt, go vet and golangci-lint
	@scripts/setup build
	scripts/lint

api: ## Check that every released Go name is still there
	@scripts/setup build
	scripts/api

cross: ## Check that the command line compiles for other systems
	@scripts/setup
	for target in darwin/arm64 darwin/amd64 windows/amd64 linux/arm64; do \
		CGO_ENABLED=0 GOOS=$${target%/*} GOARCH=$${target#*/} go build -tags nogui -o /dev/null ./cmd/editor || exit; \
	done

arm: ## Compare the NEON kernels with their portable twins, under emulation
	@scripts/setup arm
	GOOS=linux GOARCH=arm64 go vet $(KERNELS)
	export GOOS=linux GOARCH=arm64; $(call twins,-exec qemu-aarch64)

instructions: ## Count the instructions that each kernel runs on ARM, with NEON and without
	@scripts/setup arm
	scripts/instructions $(KERNELS)

fuzz: ## Run every fuzz target for FUZZTIME
	@scripts/setup
	scripts/fuzz $(FUZZTIME)

bench: nogui ## Measure speed and memory. BENCHFLAGS=-help lists the choices
	@scripts/setup build codecs desktop bench scorer
	go run ./internal/tools/bench -binary ./burnish-nogui -scorer '$(SCORER)' $(BENCHFLAGS)

score: nogui ## Score the repairs with SCORER, which brings its own recordings. SUITES picks some
	@test -x '$(SCORER)' || { echo 'No scorer at $(SCORER). It and its recordings are kept apart from the code: set SCORER.' >&2; exit 1; }
	@scripts/setup codecs scorer
	'$(SCORER)' ./burnish-nogui $(SUITES)

install: build ## Install under DESTDIR and PREFIX, through sudo if need be
	scripts/install

uninstall: ## Remove what install put there
	scripts/install --remove

package: build ## Build a .deb in dist/
	@scripts/setup package
	scripts/package '$(VERSION)'

windows: ## Build a zip and an installer for Windows in dist/. The first time takes a few minutes
	@scripts/setup windows
	scripts/windows/package '$(VERSION)'

wine: windows nogui ## Install and use that under Wine, and run the tests that need no window there
	@scripts/setup desktop wine
	go test -tags e2e -count 1 -timeout 30m -run Wine ./internal/testrig/e2e \
		-binary '$(CURDIR)/burnish-nogui' -installer "$$(ls '$(CURDIR)'/dist/*-setup.exe)"
	scripts/windows/test

clean: ## Remove what was built
	rm -rf burnish burnish-nogui dist .tools

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-13s %s\n", $$1, $$2 }' Makefile
