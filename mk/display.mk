# SPDX-License-Identifier: MIT
# Reports and the display.

PACKAGES += fonts-noto-core fonts-wqy-microhei poppler-utils python3-pil xvfb xdotool

ifeq ($(WITH_DISPLAY),1)
VIEW_OBJECTS := $(call objects,tools/ecg-view) $(call objects,tools/common)
VIEW_ARCHIVES := $(call archives,render formats analysis dsp model)

# The daemon is reached through the public library alone.
$(O)/bin/ecg-view: $(VIEW_OBJECTS) $(VIEW_ARCHIVES) $(call archives,client ring)
	$(call link,$(filter %.a,$^) $(call pkg_libs,libsystemd json-c $(RENDER_PKGS) $(VIEW_PKGS)) -lm)

all: $(O)/bin/ecg-view
INSTALLED += 755:$(O)/bin/ecg-view:$(bindir)/ecg-view
endif
