# SPDX-License-Identifier: MIT
# ecgd. It links nothing that draws or reads XML.

sysconfdir ?= /etc
$(O)/obj/daemon/main.o $(O)/tidy/daemon/main.ok: AREA_CPPFLAGS += -DSYSCONFDIR='"$(sysconfdir)"'

DAEMON_ARCHIVES := $(call archives,verify formats analysis sim dsp ring model)

$(O)/bin/ecgd: $(call objects,daemon) $(DAEMON_ARCHIVES)
	$(call link,$(DAEMON_ARCHIVES) $(call pkg_libs,$(DAEMON_PKGS)) -lm)

all: $(O)/bin/ecgd

$(O)/bin/ecgd-demo: tools/ecgd-demo
	$(Q)install -D $< $@

all: $(O)/bin/ecgd-demo
INSTALLED += 755:tools/ecgd-demo:$(bindir)/ecgd-demo

.PHONY: demo
demo: all
	@$(O)/bin/ecgd-demo $(SOURCE)

PACKAGES += python3-dbus
$(O)/tests/test-endurance: $(addprefix $(O)/obj/daemon/,flow.o publisher.o)
