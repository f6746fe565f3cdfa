# SPDX-License-Identifier: MIT
# The day of the build, which SOURCE_DATE_EPOCH fixes for a reproducible one.

BUILD_DAY := $(shell echo $$(($${SOURCE_DATE_EPOCH:-$$(date +%s)} / 86400)))
$(O)/obj/lib/base/clock.o: AREA_CFLAGS += -DBUILD_DAY=$(BUILD_DAY)
