# SPDX-License-Identifier: MIT
# make install and uninstall, with DESTDIR, prefix and the usual directory variables.

prefix ?= $(or $(PREFIX),/usr/local)
bindir ?= $(prefix)/bin
libdir ?= $(prefix)/lib
includedir ?= $(prefix)/include
datadir ?= $(prefix)/share
mandir ?= $(datadir)/man
unitdir ?= $(prefix)/lib/systemd/system
udevdir ?= $(prefix)/lib/udev/rules.d
sysusersdir ?= $(prefix)/lib/sysusers.d
# The bus reads its policies from these two places only.
dbuspolicydir ?= $(if $(filter /usr,$(prefix)),$(datadir),$(sysconfdir))/dbus-1/system.d

MANUAL_PAGES := ecgd.8 ecgd.conf.5 ecgctl.1 ecgd-demo.1 $(if $(filter 1,$(WITH_DISPLAY)),ecg-view.1)

# Each entry is MODE:SOURCE:DESTINATION. A source named *.in has its @variables@ filled in.
INSTALLED += \
	755:$(O)/bin/ecgd:$(bindir)/ecgd \
	755:$(O)/bin/ecgctl:$(bindir)/ecgctl \
	644:$(CLIENT_LIBRARY):$(libdir)/$(CLIENT_SONAME) \
	644:include/ecg-client.h:$(includedir)/ecg-client.h \
	644:lib/client/ecg-client.pc.in:$(libdir)/pkgconfig/ecg-client.pc \
	644:daemon/data/ecgd.service.in:$(unitdir)/ecgd.service \
	644:daemon/data/org.ecgd.Ecg1.xml:$(datadir)/dbus-1/interfaces/org.ecgd.Ecg1.xml \
	644:daemon/data/ecgd.sysusers:$(sysusersdir)/ecgd.conf \
	644:daemon/data/org.ecgd.Ecg1.conf:$(dbuspolicydir)/org.ecgd.Ecg1.conf \
	644:tools/ecgctl/ecgctl.bash:$(datadir)/bash-completion/completions/ecgctl \
	$(foreach page,$(MANUAL_PAGES),644:docs/man/$(page):$(mandir)/man$(subst .,,$(suffix $(page)))/$(page)) \
	$(foreach rule,$(wildcard udev/*.rules),644:$(rule):$(udevdir)/$(notdir $(rule)))

field = $(word $(1),$(subst :, ,$(2)))
FILL_IN = sed $(foreach name,prefix bindir libdir includedir datadir VERSION,-e 's|@$(name)@|$($(name))|g')

define install_one
	$(Q)$(if $(filter %.in,$(call field,2,$(1))),$(FILL_IN),cat) $(call field,2,$(1)) | \
		install -D -m $(call field,1,$(1)) /dev/stdin "$(DESTDIR)$(call field,3,$(1))"

endef

# The configuration is the integrator's: it is neither replaced nor removed.
.PHONY: install install-overlays uninstall
install: all
	$(foreach entry,$(INSTALLED),$(call install_one,$(entry)))
	$(Q)ln -sf $(CLIENT_SONAME) "$(DESTDIR)$(libdir)/libecg-client.so"
	$(Q)test -e "$(DESTDIR)$(sysconfdir)/ecgd/ecgd.conf" || \
		install -D -m 644 daemon/data/ecgd.conf "$(DESTDIR)$(sysconfdir)/ecgd/ecgd.conf"

install-overlays: overlays
	$(Q)install -D -m 644 -t "$(DESTDIR)$(datadir)/ecgd/overlays" $(OVERLAYS) dt-overlays/*

uninstall:
	$(Q)rm -f $(foreach entry,$(INSTALLED),"$(DESTDIR)$(call field,3,$(entry))") \
		"$(DESTDIR)$(libdir)/libecg-client.so"
	$(Q)rm -rf "$(DESTDIR)$(datadir)/ecgd/overlays"
