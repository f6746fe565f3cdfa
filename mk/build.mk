# SPDX-License-Identifier: MIT
# Compiling and linking. Sources are found by wildcard.

BUILD_PACKAGES += gcc libc6-dev make pkg-config libsystemd-dev libiio-dev libevdev-dev \
	libcap-dev libinih-dev libsqlite3-dev libjson-c-dev libedf-dev libxml2-dev

VERSION := $(shell sed -n 's/^\#define ECG_VERSION "\(.*\)"/\1/p' lib/base/version.h)

WITH_REPORTS ?= 1
WITH_DISPLAY ?= $(WITH_REPORTS)

ifeq ($(origin CC),default)
CC := $(if $(shell command -v ccache),ccache )$(CROSS_COMPILE)gcc
endif
ifeq ($(origin AR),default)
AR := $(CROSS_COMPILE)ar
endif
PKG_CONFIG ?= pkg-config
CFLAGS ?= -O2 -g
# Not in an ordinary build, which the new warnings of a newer compiler must not stop.
WERROR ?= $(if $(filter lint%,$(MAKECMDGOALS)),-Werror)

ifdef SYSROOT
SYSROOT_LIBS := $(addprefix $(SYSROOT),$(addsuffix /$(shell $(CC) -dumpmachine),/usr/lib /lib))
PKG_CONFIG := PKG_CONFIG_SYSROOT_DIR=$(SYSROOT) \
	PKG_CONFIG_LIBDIR=$(firstword $(SYSROOT_LIBS))/pkgconfig:$(SYSROOT)/usr/share/pkgconfig \
	$(PKG_CONFIG)
TARGET_FLAGS += --sysroot=$(SYSROOT)
TARGET_LDFLAGS += $(foreach dir,$(SYSROOT_LIBS),-L$(dir) -Wl,-rpath-link,$(dir))
endif
ifdef SANITIZE
TARGET_FLAGS += -fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer
endif

DAEMON_PKGS := libsystemd libiio libevdev libcap inih sqlite3 json-c
FORMAT_PKGS := json-c libxml-2.0
RENDER_PKGS := $(if $(filter 1,$(WITH_REPORTS)),pangocairo cairo-pdf)
VIEW_PKGS := $(if $(filter 1,$(WITH_DISPLAY)),sdl2)

# Quiet, because `make setup` runs before the packages exist.
pkg_libs = $(if $(strip $(1)),$(shell $(PKG_CONFIG) --silence-errors --libs $(1)))
PKG_CPPFLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --silence-errors --cflags \
	$(DAEMON_PKGS) $(FORMAT_PKGS) $(RENDER_PKGS) $(VIEW_PKGS)))

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla \
	-Wundef -Wpointer-arith -Wwrite-strings -Wredundant-decls -Wold-style-definition \
	-Wimplicit-fallthrough -Wfloat-conversion -Wno-missing-field-initializers
ECG_CPPFLAGS = -std=gnu11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DWITH_REPORTS=$(WITH_REPORTS) \
	-Ilib -Itools -Iinclude -I. $(PKG_CPPFLAGS) $(AREA_CPPFLAGS)
# An area tunes its own objects with `$(O)/obj/lib/AREA/%.o: AREA_CFLAGS += ...`.
ECG_CFLAGS = $(ECG_CPPFLAGS) $(CPPFLAGS) $(TARGET_FLAGS) $(WARNINGS) $(WERROR) -fPIC \
	-fvisibility=hidden -fno-math-errno -ffunction-sections -fdata-sections \
	-fstack-protector-strong -fdebug-prefix-map=$(CURDIR)=. $(CFLAGS) $(AREA_CFLAGS)
ECG_LDFLAGS = $(TARGET_FLAGS) $(TARGET_LDFLAGS) -pthread -Wl,--as-needed,--gc-sections \
	$(CFLAGS) $(LDFLAGS)

# For work that only computes, so that tests beside it which follow real time get the processor.
BACKGROUND := nice

Q := $(if $(V),,@)
say = $(if $(V),,@echo '  $(1) $@')

# Files named *-pdf.c and the report command draw, and are left out with lib/render.
DRAWING := $(if $(filter 1,$(WITH_REPORTS)),,lib/render/% %-pdf.c tools/ecgctl/commands/report.c)
folders = $(1) $(patsubst %/,%,$(filter %/,$(wildcard $(1)/*/ $(1)/*/*/)))
sources = $(sort $(wildcard $(addsuffix /*.c,$(call folders,$(1)))))
objects = $(patsubst %.c,$(O)/obj/%.o,$(filter-out $(DRAWING),$(call sources,$(1))))

$(O)/obj/%.o: %.c
	$(call say,CC)
	@mkdir -p $(@D)
	$(Q)$(CC) $(ECG_CFLAGS) -MMD -MP -c -o $@ $<
	@$(if $(WERROR),rm -f,touch) $@.lax

# An object whose warnings were let pass is compiled again when they count.
.PHONY: FORCE
$(if $(WERROR),$(basename $(shell find $(O)/obj -name '*.lax' 2>/dev/null))): FORCE

-include $(shell find $(O)/obj -name '*.d' 2>/dev/null)

# The internal libraries, each before those it may use. The folders are prerequisites so that a
# removed source leaves the archive.
LIBRARIES := verify remote render formats sim analysis chain beats client ring model base
archives = $(foreach name,$(1),$(if $(call objects,lib/$(name)),$(O)/lib/libecg-$(name).a))
ARCHIVES := $(call archives,$(LIBRARIES))
PLAIN_LIBS = $(ARCHIVES) $(call pkg_libs,libsystemd $(FORMAT_PKGS)) -ledf -lm
LIBS = $(PLAIN_LIBS) $(call pkg_libs,$(RENDER_PKGS))

.SECONDEXPANSION:
$(O)/lib/libecg-%.a: $$(call objects,lib/$$*) $$(call folders,lib/$$*)
	$(call say,AR)
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)

# $(call link,LIBRARIES) links the rule's objects.
define link
$(call say,LD)
@mkdir -p $(@D)
$(Q)$(CC) $(ECG_LDFLAGS) -o $@ $(filter %.o,$^) $(1)
endef

$(O)/bin/ecgctl: $(call objects,tools/ecgctl) $(ARCHIVES)
	$(call link,$(PLAIN_LIBS))

all: $(O)/bin/ecgctl

ifeq ($(WITH_REPORTS),1)
# ecgctl draws through this module: see tools/drawing/module.h.
$(O)/lib/ecgd/drawing.so: $(call objects,tools/drawing) $(ARCHIVES)
	$(call link,-shared $(LIBS))

$(O)/bin/ecgctl: | $(O)/lib/ecgd/drawing.so
INSTALLED += 644:$(O)/lib/ecgd/drawing.so:$(dir $(bindir))lib/ecgd/drawing.so
endif

# A benchmark or test helper is one file on the internal libraries; EXTRA_LIBS adds a peer.
$(O)/bench/%: $(O)/obj/bench/%.o $(ARCHIVES)
	$(call link,$(LIBS) $(EXTRA_LIBS))

$(O)/helpers/%: $(O)/obj/tests/helpers/%.o $(ARCHIVES)
	$(call link,$(LIBS) $(EXTRA_LIBS))

.PRECIOUS: $(O)/obj/%.o $(O)/lib/libecg-%.a

# For editors and clangd: the commands that make would run.
SOURCE_FOLDERS = $(addprefix lib/,$(LIBRARIES)) daemon $(wildcard tools/*) examples bench \
	$(addprefix tests/,unit helpers fuzz board/programs)
.PHONY: objects
objects: $(foreach folder,$(SOURCE_FOLDERS),$(call objects,$(folder)))

compile_commands.json: FORCE
	$(Q)$(MAKE) --no-print-directory --dry-run --always-make objects | sed -nE -e 's/["\\]/\\&/g' \
		-e 's|.* -c -o [^ ]+ ([^ ]+)$$|{"directory": "$(CURDIR)", "file": "\1", "command": "&"},|p' | \
		sed '1s/^/[/; $$s/,$$/]/' >$@
