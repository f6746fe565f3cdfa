# SPDX-License-Identifier: MIT
# Tests that run on this machine: cmocka for libraries, pytest for whole programs.

UNIT_PACKAGES += libcmocka-dev fonts-noto-core
TEST_PACKAGES += g++ dbus systemd python3-pytest python3-pytest-xdist python3-numpy python3-scipy
# In this order, so that the unit tests compile and run while the others wait for real time.
TEST_HOST_TARGETS += test-programs test-unit
TEST_ALL_TARGETS += test-address-unit

# A unit test is tests/unit/test-NAME.c, or that in a subfolder, and becomes $(O)/tests/test-NAME.
UNIT_SOURCES := $(filter-out $(DRAWING),$(sort $(wildcard tests/unit/test-*.c tests/unit/*/test-*.c)))
UNIT_TESTS := $(addprefix $(O)/tests/,$(notdir $(UNIT_SOURCES:.c=)))
unit_object = $(patsubst %.c,$(O)/obj/%.o,$(wildcard tests/unit/test-$(1).c tests/unit/*/test-$(1).c))
TEST_HELPERS := $(patsubst tests/helpers/%.c,$(O)/helpers/%,$(wildcard tests/helpers/*.c))

$(O)/lib/libtest.a: $(call objects,tests/unit/support)
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(O)/tests/test-%: $$(or $$(call unit_object,$$*),tests/unit/test-$$*.c) $(O)/lib/libtest.a $(ARCHIVES)
	$(call link,$(O)/lib/libtest.a $(LIBS) $(EXTRA_LIBS) -lcmocka)

$(O)/helpers/faulty-test: $(O)/obj/tests/unit/support/check.o
$(O)/helpers/faulty-test: EXTRA_LIBS = -lcmocka

UNIT_RUNS := $(UNIT_TESTS:%=%.run)
.PHONY: unit-tests test-unit test-programs $(UNIT_RUNS)
unit-tests: $(UNIT_TESTS)

# EMULATOR runs a cross build.
test-unit: $(UNIT_RUNS)
$(UNIT_RUNS): %.run: %
	@tests/run-unit $(EMULATOR) $<

# Most of these wait for real time to pass, so more of them run at once than there are cores.
HOST_TESTS ?= -n 6 tests/host
test-programs: all $(TEST_HELPERS)
	ECG_BUILD=$(abspath $(O)) $(PYTHON) -m pytest $(HOST_TESTS) $(PYTEST_FLAGS)

# The host tests again under AddressSanitizer and UndefinedBehaviorSanitizer, and those with
# threads under ThreadSanitizer. An hour of endurance is enough to reach every fault.
.PHONY: test-sanitize test-address test-address-unit test-thread
test-sanitize: test-address test-thread

ADDRESS_BUILD = O=$(O)/address SANITIZE=address,undefined CFLAGS='-O1 -g1' ECG_ENDURANCE_HOURS=1
FAULTY_TEST = $(O)/address/helpers/faulty-test

test-address-unit:
	@$(BACKGROUND) $(MAKE) --no-print-directory $(ADDRESS_BUILD) test-unit $(FAULTY_TEST)
	@# A run in which the sanitizers find nothing counts only if they can find something.
	@for fault in overrun:heap-buffer-overflow overflow:'signed integer overflow'; do \
		! output=$$(tests/run-unit $(FAULTY_TEST) "$${fault%:*}") && \
		echo "$$output" | grep -q "$${fault#*:}" || { echo "Missed $$fault"; exit 1; }; done

test-address: test-address-unit
	@$(MAKE) --no-print-directory $(ADDRESS_BUILD) test-programs

test-thread:
	$(MAKE) O=$(O)/thread SANITIZE=thread WITH_REPORTS=0 UNIT_TESTS=$(O)/thread/tests/test-ring \
		HOST_TESTS='-n 6 tests/host/test_daemon.py tests/host/test_records.py' \
		test-unit test-programs
