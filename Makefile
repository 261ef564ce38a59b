# `make run`, `make test` and `make bench` install the Debian packages that they lack.
# CONTRIBUTING.md, docs/install.md and docs/windows.md describe the other targets.

PREFIX ?= /usr/local
CARGO ?= cargo
TARGET_DIR ?= $(or $(CARGO_TARGET_DIR),target)
export PREFIX DESTDIR SYSTEM_GL FORCE TARGET_DIR

.PHONY: build run test test32 test-aarch64 test-devices lint bench windows test-windows lib32 lib-aarch64 install uninstall deb deb-aarch64

build:
	packaging/dependencies.sh build
	$(CARGO) build --release --locked

run: build
	packaging/dependencies.sh run
	packaging/demo.sh "$(TARGET_DIR)/release/tachylite" "$(TARGET_DIR)/glxgears.png"

test:
	packaging/dependencies.sh test
	$(CARGO) test --locked

test32:
	packaging/dependencies.sh test test32
	packaging/cross.sh i386 --profile dev
	$(CARGO) test --locked --test gl -- --ignored both_widths

test-aarch64:
	packaging/dependencies.sh test-aarch64
	packaging/cross.sh arm64 --profile dev
	tests/aarch64.sh "$(TARGET_DIR)/aarch64-unknown-linux-gnu/debug"

test-devices: build
	packaging/dependencies.sh test-devices
	tests/devices.sh "$(TARGET_DIR)/release/tachylite"

lint:
	packaging/dependencies.sh lint
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	shellcheck .ci/run packaging/*.sh tests/*.sh tests/windows/run.sh
	cppcheck --quiet --error-exitcode=1 --enable=warning,portability -I include -i tests/windows examples tests
	NODE_PATH=/usr/share/nodejs eslint --format unix --no-eslintrc --config .ci/eslint.json src/cli/conform/report.js
	tsc --noEmit --allowJs --checkJs --strict --target es2019 --lib es2019,dom,dom.iterable \
		--typeRoots .ci src/cli/conform/report.js

bench: build
	packaging/dependencies.sh bench
	$(CARGO) bench --locked

# The widths of opengl32.dll that `test-windows` tests.
WIDTHS ?= x86_64 i686

windows:
	packaging/dependencies.sh zip
	packaging/windows.sh release x86_64 i686
	cp packaging/windows.txt "$(TARGET_DIR)/windows/README.txt"
	cp LICENSE-MIT LICENSE-APACHE "$(TARGET_DIR)/windows/"
	cd "$(TARGET_DIR)/windows" && rm -f tachylite-windows.zip && \
		zip -q tachylite-windows.zip x86_64/opengl32.dll i686/opengl32.dll LICENSE-* && \
		zip -q --to-crlf tachylite-windows.zip README.txt

test-windows:
	packaging/dependencies.sh $(addprefix wine-,$(WIDTHS))
	packaging/windows.sh debug $(WIDTHS)
	tests/windows/run.sh $(WIDTHS)

lib32:
	packaging/cross.sh i386

lib-aarch64:
	packaging/cross.sh arm64

# Under sudo there is often no cargo, so this builds only what is not built yet.
install:
	test -x "$(TARGET_DIR)/release/tachylite" || $(MAKE) build
	packaging/install.sh install

uninstall:
	packaging/install.sh uninstall

deb: build
	packaging/deb.sh

deb-aarch64: lib-aarch64
	packaging/dependencies.sh qemu-user
	MACHINE=aarch64 packaging/deb.sh
