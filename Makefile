# Builds and checks the solver off the desktop; see docs/edge.md. Everything lands in target/edge.
#
#   make firmware   both firmware images under QEMU, and the C example
#   make gateway    the static aarch64 host, under QEMU
#   make hosts      the component, from Python and Node
#   make edge       all three, and the regional policy, which takes minutes to train

# The desktop whose answers the others must match. Name a binary to skip the release build.
ACREFOOT ?= target/release/acrefoot

EDGE := $(CURDIR)/target/edge
TOOLS := $(EDGE)/tools
CORTEX := thumbv7em-none-eabihf
CORTEX_M0 := thumbv6m-none-eabi
ARM64 := aarch64-unknown-linux-musl
CHECK = python3 scripts/edge/check.py --desktop "$(ACREFOOT)" --folder "$(EDGE)"
CHECK_POLICY = python3 scripts/edge/policy.py --desktop "$(ACREFOOT)" --folder "$(EDGE)"

.PHONY: edge firmware gateway hosts build-firmware build-policy build-gateway target/release/acrefoot

FIRMWARE_NEEDS := build-firmware build-policy $(TOOLS)/bin/qemu-system-arm
GATEWAY_NEEDS := build-gateway $(TOOLS)/bin/qemu-aarch64
HOSTS_NEED := $(TOOLS)/python/installed $(TOOLS)/node/installed

edge: $(ACREFOOT) $(FIRMWARE_NEEDS) $(GATEWAY_NEEDS) $(HOSTS_NEED)
	$(CHECK) firmware gateway hosts
	$(CHECK_POLICY) Castaic Regional

firmware: $(ACREFOOT) $(FIRMWARE_NEEDS)
	$(CHECK) firmware
	$(CHECK_POLICY) Castaic

gateway: $(ACREFOOT) $(GATEWAY_NEEDS)
	$(CHECK) gateway

hosts: $(ACREFOOT) $(HOSTS_NEED)
	$(CHECK) hosts

target/release/acrefoot:
	cargo build --release --locked

# Each has a folder of its own, so that neither waits for the workspace's lock.
folder = CARGO_TARGET_DIR="$(EDGE)/$(1)" CARGO_BUILD_BUILD_DIR="$(EDGE)/$(1)"
add-target = test -d "$$(rustc --print target-libdir --target $(1))" || rustup target add $(1)

build-firmware:
	$(call add-target,$(CORTEX))
	cd core/firmware && $(call folder,firmware) cargo build --release --locked

# The small firmware and the C library for both cores, and the C example for this machine.
build-policy:
	$(call add-target,$(CORTEX))
	$(call add-target,$(CORTEX_M0))
	cd core/policy-firmware && $(call folder,policy) \
	cargo build --release --locked --target $(CORTEX) --target $(CORTEX_M0)
	cd core/c && $(call folder,c) cargo build --release --locked --target $(CORTEX) --target $(CORTEX_M0)
	cd core/c && $(call folder,c) cargo build --release --locked
	$(CC) -std=c99 -O2 -Wall -Wextra -Werror -pedantic -Icore/c/include examples/c/decide.c \
	"$(EDGE)/c/release/libacrefoot.a" -Wl,--gc-sections -o "$(EDGE)/c/decide"

# Wasmtime has one small C file, which needs only the C library's headers.
build-gateway: $(TOOLS)/bin/aarch64-linux-gnu-gcc
	$(call add-target,$(ARM64))
	$(call folder,gateway) CARGO_TARGET_AARCH64_UNKNOWN_LINUX_MUSL_LINKER=rust-lld \
	CC_aarch64_unknown_linux_musl="$<" AR_aarch64_unknown_linux_musl=ar \
	cargo build --package acrefoot --profile gateway --target $(ARM64) --locked

$(TOOLS)/bin/qemu-system-arm:
	scripts/edge/unpack "$(TOOLS)" qemu-system-arm qemu-system-arm

$(TOOLS)/bin/qemu-aarch64:
	scripts/edge/unpack "$(TOOLS)" qemu-aarch64 qemu-user

$(TOOLS)/bin/aarch64-linux-gnu-gcc:
	scripts/edge/unpack "$(TOOLS)" aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu libc6-dev-arm64-cross

$(TOOLS)/python/installed: examples/python/requirements.txt
	python3 -m pip install --quiet --upgrade --target "$(@D)" --requirement $<
	touch "$@"

$(TOOLS)/node/installed: examples/node/package.json
	mkdir -p "$(@D)"
	cp $< "$(@D)"
	npm install --silent --no-package-lock --prefix "$(@D)"
	touch "$@"
