// SPDX-License-Identifier: MIT
// The system's battery, from the kernel's power supply class.
#pragma once

#include <stdbool.h>

#define POWER_SUPPLY_CLASS "/sys/class/power_supply"

struct battery {
	bool present, charging;
	int percent;
};

// May wait for a slow fuel gauge.
struct battery battery_read(const char *directory);
