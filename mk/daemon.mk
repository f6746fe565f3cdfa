# SPDX-License-Identifier: MIT
# ecgd. It links nothing that draws or reads XML.

sysconfdir ?= /etc
$(O)/obj/daemon/main.o $(O)/tidy/daemon/main.ok: AREA_CPPFLAGS += -DSYSCONFDIR='"$(sysconfdir)"'

DAEMON_ARCHIVES := $(call archives,formats sim analysis chain beats ring model base)

$(O)/bin/ecgd: $(call objects,daemon) $(DAEMON_ARCHIVES)
	$(call link,$(DAEMON_ARCHIVES) $(call pkg_libs,$(DAEMON_PKGS)) $(STORE_LIBS) -lm)

all: $(O)/bin/ecgd

$(O)/bin/ecgd-demo: tools/ecgd-demo
	$(Q)install -D $< $@

all: $(O)/bin/ecgd-demo
INSTALLED += 755:tools/ecgd-demo:$(bindir)/ecgd-demo

DEMO_PACKAGES += dbus-daemon

.PHONY: demo
demo: all
	@$(O)/bin/ecgd-demo $(SOURCE)

TEST_PACKAGES += python3-dbus
test-programs: $(O)/helpers/flat-battery.so
$(O)/helpers/flat-battery.so: $(O)/obj/tests/host/examination/flat-battery.o
	$(call link,-shared)

$(O)/tests/test-doubt: $(O)/obj/daemon/examination/doubt.o
$(O)/tests/test-doubt $(O)/tests/test-endurance: $(addprefix $(O)/obj/daemon/acquire/,flow.o publisher.o)

BENCH_PACKAGES += iceoryx libiceoryx-binding-c-dev
BENCH_TARGETS += bench-daemon bench-ring

$(O)/obj/bench/ring.o $(O)/tidy/bench/ring.ok: \
	AREA_CPPFLAGS += $(addprefix -isystem ,$(wildcard /usr/include/iceoryx/*))
$(O)/bench/ring: EXTRA_LIBS = -liceoryx_binding_c

.PHONY: bench-daemon bench-ring
bench-daemon: all $(O)/bench/sleeper
	$(PYTHON) bench/daemon.py $(O)

bench-ring: $(O)/bench/ring
	bench/ring.sh $<

# The daemon finds them from its own folder, installed or not.
PROTOCOLS := $(notdir $(wildcard daemon/data/protocols/*.conf))
$(O)/share/ecgd/protocols/%: daemon/data/protocols/%
	$(Q)install -D -m 644 $< $@

$(O)/bin/ecgd: | $(addprefix $(O)/share/ecgd/protocols/,$(PROTOCOLS))
INSTALLED += $(foreach file,$(PROTOCOLS),\
	644:daemon/data/protocols/$(file):$(dir $(bindir))share/ecgd/protocols/$(file))
