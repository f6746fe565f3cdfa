# SPDX-License-Identifier: MIT
# Tests that run on this machine: cmocka for libraries, pytest for whole programs.

TEST_PACKAGES += g++ libcmocka-dev dbus systemd python3-pytest python3-pytest-xdist python3-numpy \
	python3-scipy
TEST_HOST_TARGETS += test-programs test-unit

UNIT_TESTS := $(patsubst tests/unit/%.c,$(O)/tests/%,\
	$(filter-out $(DRAWING),$(sort $(wildcard tests/unit/test-*.c))))
TEST_HELPERS := $(patsubst tests/helpers/%.c,$(O)/helpers/%,$(wildcard tests/helpers/*.c))

$(O)/lib/libtest.a: $(call objects,tests/unit/support)
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(O)/tests/test-%: $(O)/obj/tests/unit/test-%.o $(O)/lib/libtest.a $(ARCHIVES)
	$(call link,$(O)/lib/libtest.a $(LIBS) $(EXTRA_LIBS) -lcmocka)

.PHONY: test-unit test-programs
test-unit: $(UNIT_TESTS)
	@failed=; for test in $^; do $$test || failed="$$failed $$test"; done; \
	test -z "$$failed" || { echo "Failed:$$failed"; exit 1; }

# Most of these wait for real time to pass, so more of them run at once than there are cores.
HOST_TESTS ?= -n 6 tests/host
test-programs: all $(TEST_HELPERS)
	ECG_BUILD=$(abspath $(O)) $(PYTHON) -m pytest $(HOST_TESTS) $(PYTEST_FLAGS)

# The host tests again under AddressSanitizer and UndefinedBehaviorSanitizer, and those with
# threads under ThreadSanitizer. An hour of endurance is enough to reach every fault.
.PHONY: test-sanitize test-address test-thread
test-sanitize: test-address test-thread

test-address:
	ECG_ENDURANCE_HOURS=1 $(MAKE) O=$(O)/address SANITIZE=address,undefined test-unit test-programs

test-thread:
	$(MAKE) O=$(O)/thread SANITIZE=thread WITH_REPORTS=0 UNIT_TESTS=$(O)/thread/tests/test-ring \
		HOST_TESTS='-n 6 tests/host/test_daemon.py tests/host/test_records.py' \
		test-unit test-programs
