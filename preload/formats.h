/* The report's two formats. Names and data come from the host, and stay plain text in both. */
#pragma once

#include "summary.h"

#include <stdio.h>

void snq_print_text(FILE *out, const struct snq_summary *summary);
void snq_print_json(FILE *out, const struct snq_summary *summary);

enum { SNQ_NOT_UTF8 = 0xfffd };

/* Reads one character of a text that ends in a zero, and steps past it, or past one bad byte. */
static inline uint32_t snq_next_character(const char **text)
{
    const uint8_t *bytes = (const uint8_t *)(*text)++;
    if (bytes[0] < 0x80)
        return bytes[0];
    const unsigned more = bytes[0] < 0xe0 ? 1 : bytes[0] < 0xf0 ? 2 : 3;
    uint32_t character = bytes[0] & (0x3fU >> more);
    for (unsigned i = 1; i <= more; i++) {
        if (bytes[i] >> 6 != 2)
            return SNQ_NOT_UTF8;
        character = character << 6 | (bytes[i] & 0x3fU);
    }
    const uint32_t least = more == 1 ? 0x80 : more == 2 ? 0x800 : 0x10000;
    if (bytes[0] < 0xc0 || bytes[0] > 0xf4 || character < least || character > 0x10ffff ||
        (character >= 0xd800 && character < 0xe000))
        return SNQ_NOT_UTF8;
    *text += more;
    return character;
}

/* Controls, line separators and overrides of direction could steer a terminal or forge a line. */
static inline bool snq_is_plain(uint32_t character)
{
    return character >= ' ' && !(character >= 0x7f && character < 0xa0) &&
           !(character >= 0x2028 && character <= 0x202e) &&
           !(character >= 0x2066 && character <= 0x2069) && character != SNQ_NOT_UTF8;
}
