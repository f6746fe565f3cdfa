# SPDX-License-Identifier: MIT
# The standards' test procedures. tests/host/test_verify.py runs them, and reads their protocol.

TEST_PACKAGES += poppler-utils
