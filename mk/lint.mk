# SPDX-License-Identifier: MIT
# Lint for user space. Kernel code, which is GPL-2.0, has the kernel's own tools.

LINT_PACKAGES += git clang-format clang-tidy flake8 mypy shellcheck
LINT_TARGETS += lint-layout lint-format lint-tidy lint-scripts

# LINT_FILES narrows every check to some files.
LINT_FILES = $(wildcard $(shell git ls-files --cached --others --exclude-standard 2>/dev/null))
LINT_ALL := $(LINT_FILES)
lint_grep = $(if $(2),$(shell grep -s $(1) $(2)))
LINT_C := $(call lint_grep,-L 'SPDX-License-Identifier: .*GPL',$(filter %.c %.h,$(LINT_ALL)))
LINT_PYTHON = $(filter %.py,$(LINT_ALL))
LINT_TYPED = $(filter-out tests/%,$(LINT_PYTHON))
LINT_SHELL = $(call lint_grep,-lE '^#!.*(/| )(ba)?sh$$|^. shellcheck shell=',$(filter-out %.md %.py,$(LINT_ALL)))

.PHONY: format lint-layout lint-format lint-tidy lint-scripts lint-changed
format:
	$(if $(LINT_C),$(Q)clang-format -i $(LINT_C))

lint-layout:
	$(Q)$(PYTHON) tests/lint/layout.py

lint-format:
	$(if $(LINT_C),$(Q)clang-format --dry-run -Werror $(LINT_C))

# The object stands for the file's headers, so only what a change reaches is checked again.
$(O)/tidy/%.ok: %.c $(O)/obj/%.o .clang-tidy
	$(call say,TIDY)
	$(Q)out=$$(clang-tidy --quiet $< -- $(ECG_CPPFLAGS) 2>&1) || \
		{ echo "$$out"; exit 1; }
	@mkdir -p $(@D) && touch $@

lint-tidy: $(patsubst %.c,$(O)/tidy/%.ok,$(filter %.c,$(LINT_C)))

lint-scripts:
	$(if $(LINT_PYTHON),$(Q)$(PYTHON) -m flake8 $(LINT_PYTHON))
	$(if $(LINT_TYPED),$(Q)$(PYTHON) -m mypy --cache-dir $(O)/mypy $(LINT_TYPED))
	$(if $(LINT_SHELL),$(Q)shellcheck -x $(LINT_SHELL))

# Only the files that differ from where this branch left BASE.
BASE ?= main
lint-changed:
	@$(MAKE) --no-print-directory -k lint-layout lint-format lint-tidy lint-scripts LINT_FILES="$(wildcard \
		$(shell git diff --name-only --merge-base $(BASE); git ls-files -o --exclude-standard))"
