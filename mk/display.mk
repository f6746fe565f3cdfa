# SPDX-License-Identifier: MIT
# Reports and the display.

PACKAGES += fonts-noto-core fonts-wqy-microhei poppler-utils python3-pil
