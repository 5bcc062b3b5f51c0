# Builds and installs what Cargo does not: sealed libraries, the Tcl package and the tarball.
#
#   make            build everything that `make install` lays down
#   make install    [PREFIX=/usr/local] [DESTDIR=]
#   make dist       a binary tarball for glibc 2.17 and later
#   make header     regenerate include/leaftime.h
#   make bench      the benchmarks; see docs/benchmarks.md
#   make differential   a long random comparison with CP-SAT

PREFIX ?= /usr/local
CARGO ?= cargo
OBJCOPY ?= objcopy
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2
stub_libs = $(patsubst -l%,$(shell pkg-config --variable=libdir $1)/lib%.a,\
  $(filter -ltclstub%,$(shell pkg-config --libs $1)))
# leaftime.so is for the system's default Tcl, or else for the first that is found. One of another
# major version gets tcl8leaftime.so or tcl9leaftime.so.
found = $(firstword $(foreach name,$1,$(shell pkg-config --exists $(name) && echo $(name))))
TCL8 := $(call found,tcl8.6 tcl86 tcl8)
TCL9 := $(call found,tcl9.0 tcl90 tcl9)
DEFAULT_TCL := $(or $(call found,tcl),$(TCL8),$(TCL9),tcl)
TCL_CFLAGS ?= $(shell pkg-config --cflags $(DEFAULT_TCL))
TCL_STUB_LIBS ?= $(call stub_libs,$(DEFAULT_TCL))
DEFAULT_MAJOR := $(shell echo TCL_MAJOR_VERSION | cc $(TCL_CFLAGS) -include tcl.h -E -P - 2>/dev/null | tail -n 1)
OTHER_MAJORS := $(filter-out $(DEFAULT_MAJOR),$(if $(TCL8),8) $(if $(TCL9),9))

# In a packaged crate, each dependency has such a line too.
VERSION := $(firstword $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml))
# The ABI never breaks, so this never changes.
SONAME := libleaftime.so.1
OUT ?= $(CARGO_TARGET_DIR)/make
RUST_OUT ?= $(CARGO_TARGET_DIR)/release
CARGO_BUILD ?= build --release
CARGO_FLAGS ?=
VENV := $(abspath $(CARGO_TARGET_DIR))/venv
HOST = $(shell rustc -vV | sed -n 's/^host: //p')
SYSTEM_LIBS ?= -lpthread -ldl -lm
# `make STRIP=` keeps the symbols, for a profiler.
STRIP ?= -s
WARNINGS := -Wall -Wextra -Werror
TCL_PACKAGES := $(OUT)/leaftime.so $(OTHER_MAJORS:%=$(OUT)/tcl%leaftime.so)
PLUGIN := librelane_plugin_leaftime
# In the order in which they are run.
SCRIPTS := $(patsubst %,tcl/lib/%.tcl,host \
  $(addprefix run/,options rebuffer describe ported edits report log picture) \
  $(addprefix opensta/,edits netlist nets annotations constraints cells corners timing limits endpoints pins power port) \
  $(addprefix openroad/,database wires rows padding edits routes rewiring extracted modules) start)

.PHONY: all rust tcl-path install dist header bench differential
.DELETE_ON_ERROR:

all: $(OUT)/libleaftime.a $(OUT)/$(SONAME) $(TCL_PACKAGES)

# `sudo make install` often has no Cargo on its path, and then installs what `make` built.
rust:
	if command -v $(firstword $(CARGO)) >/dev/null || [ ! -f $(OUT)/leaftime.o ]; then \
	  $(CARGO) $(CARGO_BUILD) --locked --target-dir $(CARGO_TARGET_DIR) $(CARGO_FLAGS); fi

$(RUST_OUT)/libleaftime.a: rust ;

# One object in which only lt_* is global, so that it links beside any other Rust library. Without
# --force-group-allocation the linker would later drop its unwinding data as a duplicate.
$(OUT)/leaftime.o: $(RUST_OUT)/libleaftime.a include/leaftime.h Makefile
	mkdir -p $(OUT)
	grep -v '^ *\(//\|/\?\*\)' include/leaftime.h | grep -o 'lt_[a-z_]*(' | tr -d '(' >$(OUT)/exports
	$(LD) -r --force-group-allocation --gc-sections $$(sed 's/^/-u /' $(OUT)/exports) $< -o $@
	$(OBJCOPY) --keep-global-symbols=$(OUT)/exports $(STRIP:-s=--strip-unneeded) -R .llvmbc -R .llvmcmd $@

$(OUT)/libleaftime.a: $(OUT)/leaftime.o
	rm -f $@
	$(AR) rcsD $@ $<

$(OUT)/$(SONAME): $(OUT)/leaftime.o
	echo '{ global: lt_*; local: *; };' >$(OUT)/library.map
	$(CC) -shared -s $(LDFLAGS) -Wl,-soname,$(SONAME),--version-script,$(OUT)/library.map \
	  -Wl,--gc-sections,-z,defs $< $(SYSTEM_LIBS) -o $@

$(OUT)/scripts.inc: $(SCRIPTS) Makefile | $(OUT)/leaftime.o
	cat $(SCRIPTS) | od -An -v -tu1 | sed 's/[0-9][0-9]*/&,/g' >$@
	echo '{ global: Leaftime_Init; local: *; };' >$(OUT)/tcl.map

$(OUT)/tcl%leaftime.so: tcl = $(TCL$(@F:tcl%leaftime.so=%))
$(OUT)/tcl%leaftime.so: override TCL_CFLAGS = $(shell pkg-config --cflags $(tcl))
$(OUT)/tcl%leaftime.so: override TCL_STUB_LIBS = $(call stub_libs,$(tcl))
$(TCL_PACKAGES): $(OUT)/leaftime.o $(OUT)/scripts.inc $(wildcard tcl/src/*)
	$(CC) -std=c99 $(CFLAGS) $(WARNINGS) -fPIC -fvisibility=hidden -shared $(STRIP) $(LDFLAGS) \
	  -DUSE_TCL_STUBS -DPACKAGE_VERSION='"$(VERSION)"' -Iinclude -I$(OUT) $(TCL_CFLAGS) \
	  -Wl,--version-script,$(OUT)/tcl.map,--gc-sections,-z,defs \
	  $(wildcard tcl/src/*.c) $< $(TCL_STUB_LIBS) $(SYSTEM_LIBS) -o $@

# For scripts that load the package from a checkout.
tcl-path: $(OUT)/leaftime.so
	@echo $(abspath $<)

install: to = $(DESTDIR)$(PREFIX)
install: filled = sed 's/@VERSION@/$(VERSION)/g'
install: all
	install -d "$(to)/lib/pkgconfig" "$(to)/lib/cmake/leaftime" "$(to)/lib/leaftime$(VERSION)"
	install -D -m 755 -t "$(to)/bin" $(RUST_OUT)/leaftime
	install -D -m 644 -t "$(to)/include" include/leaftime.h include/leaftime.hpp
	install -m 644 -t "$(to)/lib" $(OUT)/libleaftime.a
	install -m 755 -t "$(to)/lib" $(OUT)/$(SONAME)
	ln -sf $(SONAME) "$(to)/lib/libleaftime.so"
	install -m 644 -t "$(to)/lib/cmake/leaftime" packaging/leaftimeConfig.cmake
	install -m 755 -t "$(to)/lib/leaftime$(VERSION)" $(TCL_PACKAGES)
	umask 022 && $(filled) packaging/leaftime.pc.in >"$(to)/lib/pkgconfig/leaftime.pc" && \
	  $(filled) tcl/pkgIndex.tcl.in >"$(to)/lib/leaftime$(VERSION)/pkgIndex.tcl" && \
	  $(filled) packaging/leaftimeConfigVersion.cmake.in \
	    >"$(to)/lib/cmake/leaftime/leaftimeConfigVersion.cmake"
	install -D -m 644 -t "$(to)/share/leaftime" README.md LICENSE-*
	install -D -m 644 -t "$(to)/share/leaftime/docs" docs/*
	ln -sfn ../../include "$(to)/share/leaftime/include"
	install -D -m 644 -t "$(to)/share/leaftime/c_examples" c_examples/*
	install -D -m 644 -t "$(to)/share/leaftime/tcl/examples" tcl/examples/*.tcl
	install -m 755 -t "$(to)/share/leaftime/tcl/examples" tcl/examples/*.sh
	install -D -m 644 -t "$(to)/share/leaftime/flows" flows/stage.tcl
	install -D -m 644 -t "$(to)/share/leaftime/flows/orfs" flows/orfs/*
	install -D -m 644 -t "$(to)/share/leaftime/flows/librelane" flows/librelane/pyproject.toml
	install -D -m 644 -t "$(to)/share/leaftime/flows/librelane/$(PLUGIN)" flows/librelane/$(PLUGIN)/*.*

# The same build, linked by Zig against the symbols of an old glibc.
dist: name = leaftime-$(VERSION)-$(HOST)
dist: work = $(abspath $(CARGO_TARGET_DIR))/dist
dist: export LEAFTIME_PYTHON = $(VENV)/bin/python
dist:
	packaging/venv $(VENV) ziglang
	rm -rf $(work)/$(name)
	$(MAKE) install DESTDIR= PREFIX=$(work)/$(name) OUT=$(work)/make \
	  CARGO_TARGET_DIR=$(work) RUST_OUT=$(work)/$(HOST)/release CC=packaging/old-glibc-cc \
	  SYSTEM_LIBS="$(SYSTEM_LIBS) $$($(CC) -print-file-name=libgcc_s.so.1)" \
	  CARGO_FLAGS="--target $(HOST) --config 'target.$(HOST).linker=\"$(CURDIR)/packaging/old-glibc-cc\"'"
	tar -C $(work) --owner=0 --group=0 --sort=name -czf $(work)/$(name).tar.gz $(name)
	@echo $(work)/$(name).tar.gz

header:
	cp "$$($(CARGO) build --lib --message-format=json | \
	  sed -n 's/.*"out_dir":"\([^"]*\/leaftime-[^"]*\)".*/\1/p')/leaftime.h" include/

bench:
	packaging/debian-packages
	$(MAKE) all
	packaging/venv $(VENV) ortools matplotlib
	$(VENV)/bin/python benches/python/report.py $(CARGO_TARGET_DIR)/bench --only $(ONLY) \
	  --chips $(CHIPS) --signatures $(SIGNATURES) --nets $(NETS) --designs $(DESIGNS)

differential: rust
	packaging/venv $(VENV) ortools
	$(VENV)/bin/python benches/python/differential.py
