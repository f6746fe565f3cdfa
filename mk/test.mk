# SPDX-License-Identifier: MIT
# Tests that run on this machine: cmocka for libraries, pytest for whole programs.

PACKAGES += libcmocka-dev dbus systemd python3-pytest python3-pytest-xdist python3-numpy python3-scipy
TEST_HOST_TARGETS += test-unit test-programs

UNIT_TESTS := $(patsubst tests/unit/%.c,$(O)/tests/%,\
	$(filter-out $(DRAWING),$(sort $(wildcard tests/unit/test-*.c))))
TEST_HELPERS := $(patsubst tests/helpers/%.c,$(O)/helpers/%,$(wildcard tests/helpers/*.c))

# Files in tests/unit that are not tests themselves are shared among them.
$(O)/lib/libtest.a: $(filter-out $(O)/obj/tests/unit/test-%,$(call objects,tests/unit))
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(O)/tests/test-%: $(O)/obj/tests/unit/test-%.o $(O)/lib/libtest.a $(ARCHIVES)
	$(call link,$(O)/lib/libtest.a $(LIBS) $(EXTRA_LIBS) -lcmocka)

.PHONY: test-unit test-programs
test-unit: $(UNIT_TESTS)
	@failed=; for test in $^; do $$test || failed="$$failed $$test"; done; \
	test -z "$$failed" || { echo "Failed:$$failed"; exit 1; }

# Most of these wait for real time to pass, so more of them run at once than there are cores.
PYTEST_FLAGS ?= -q -n 6 tests/host
test-programs: all $(TEST_HELPERS)
	ECG_BUILD=$(abspath $(O)) $(PYTHON) -m pytest $(PYTEST_FLAGS)
