# SPDX-License-Identifier: MIT
# make manual   write ecgctl's manual page from its tables; a test checks that it is current

.PHONY: manual
manual: $(O)/bin/ecgctl
	$(Q)$< --manual >$(O)/ecgctl.1 && cp $(O)/ecgctl.1 docs/man/ecgctl.1
