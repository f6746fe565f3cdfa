// SPDX-License-Identifier: MIT
#include "base/uid.h"

#include <sys/random.h>

// RFC 9562 4.2: random, and made in a way of one's own.
#define VERSION_RANDOM 4
#define VERSION_CUSTOM 8

static void set_version(uint8_t uuid[static ECG_UUID_SIZE], unsigned version)
{
	uuid[6] = (uint8_t)((uuid[6] & 0x0f) | version << 4);
	uuid[8] = (uuid[8] & 0x3f) | 0x80;
}

int ecg_uuid_make(uint8_t uuid[static ECG_UUID_SIZE], struct ecg_error *error)
{
	if (getrandom(uuid, ECG_UUID_SIZE, 0) < 0)
		return ecg_fail_errno(error, "cannot make an identifier");
	set_version(uuid, VERSION_RANDOM);
	return 0;
}

void ecg_uid_from_bytes(const uint8_t uuid[static ECG_UUID_SIZE], char uid[static ECG_UID_SIZE])
{
	uint8_t number[ECG_UUID_SIZE];
	char digits[48] = "";
	size_t at = sizeof(digits) - 1;

	memcpy(number, uuid, sizeof(number));
	for (bool more = true; more;) {
		unsigned rest = 0;

		more = false;
		for (size_t i = 0; i < ECG_UUID_SIZE; i++) {
			rest = rest << 8 | number[i];
			number[i] = (uint8_t)(rest / 10);
			rest %= 10;
			more |= number[i] != 0;
		}
		digits[--at] = (char)('0' + rest);
	}
	snprintf(uid, ECG_UID_SIZE, "2.25.%s", digits + at);
}

int ecg_uid_make(char uid[static ECG_UID_SIZE], struct ecg_error *error)
{
	uint8_t uuid[ECG_UUID_SIZE];

	int r = ecg_uuid_make(uuid, error);
	if (r >= 0)
		ecg_uid_from_bytes(uuid, uid);
	return r;
}

// FNV-1a of 128 bits, most significant byte first. Its prime is 2^88 + 0x13b.
static void mix(uint8_t hash[static ECG_UUID_SIZE], const char *text)
{
	for (size_t n = strlen(text) + 1; n > 0; n--) {
		uint8_t old[ECG_UUID_SIZE];
		unsigned carry = 0;

		hash[ECG_UUID_SIZE - 1] ^= (uint8_t)*text++;
		memcpy(old, hash, sizeof(old));
		for (size_t i = ECG_UUID_SIZE; i-- > 0; carry >>= 8) {
			carry += old[i] * 0x13bU + (i + 11 < ECG_UUID_SIZE ? old[i + 11] : 0);
			hash[i] = (uint8_t)carry;
		}
	}
}

void ecg_uid_derive(char uid[static ECG_UID_SIZE], const char *purpose)
{
	uint8_t hash[ECG_UUID_SIZE] = {0x6c, 0x62, 0x27, 0x2e, 0x07, 0xbb, 0x01, 0x42,
				       0x62, 0xb8, 0x21, 0x75, 0x62, 0x95, 0xc5, 0x8d};

	if (!*uid)
		return;
	mix(hash, purpose);
	mix(hash, uid);
	set_version(hash, VERSION_CUSTOM);
	ecg_uid_from_bytes(hash, uid);
}

bool ecg_uid_is_valid(const char *text)
{
	if (strlen(text) >= ECG_UID_SIZE || !strchr(text, '.'))
		return false;
	for (;; text++) {
		size_t digits = strspn(text, "0123456789");

		if (digits == 0 || (digits > 1 && *text == '0'))
			return false;
		text += digits;
		if (*text != '.')
			return !*text;
	}
}
