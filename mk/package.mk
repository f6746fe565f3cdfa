# SPDX-License-Identifier: MIT
# Debian packages, and the checks that what is released stays as it is.

PACKAGES += debhelper dh-dkms lintian abigail-tools man-db
TEST_HOST_TARGETS += test-abi
TEST_TARGETS += test-install

# From a copy, because dpkg-buildpackage writes into its source folder and beside it.
.PHONY: deb
deb:
	rm -rf $(O)/deb && mkdir -p $(O)/deb/source
	tar -c --exclude-vcs --exclude-vcs-ignores --exclude='./build*' . | tar -x -C $(O)/deb/source
	cd $(O)/deb/source && env -u MAKEFLAGS -u O dpkg-buildpackage --build=binary --no-sign
	rm -rf $(O)/deb/source

ABI := tests/surface/libecg-client.abi
ABI_FLAGS := --drop-private-types --no-architecture --no-corpus-path

.PHONY: test-abi record-abi test-install
test-abi: $(CLIENT_LIBRARY)
	abidiff --no-added-syms --headers-dir2 include $(ABI_FLAGS) $(ABI) $<

# For a release that adds functions, after test-abi has passed.
record-abi: $(CLIENT_LIBRARY)
	abidw --headers-dir include $(ABI_FLAGS) --no-comp-dir-path --no-show-locs --short-locs \
		--drop-undefined-syms --exported-interfaces-only --out-file $(ABI) $<

test-install:
	env -u MAKEFLAGS -u O $(PYTHON) -m pytest tests/install $(PYTEST_FLAGS)
