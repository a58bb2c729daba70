#include "waste.h"

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <strings.h>

namespace
{

// What the elements refer to.
int numbers[most_elements];
char texts[most_elements][64];
const char *last_parsed[2];

template <typename T> void put(char *at, T value)
{
    std::memcpy(at, &value, sizeof value);
}

template <typename T, size_t Size = sizeof(T)> void store_number(char *at, size_t i, uint32_t key)
{
    std::memset(at, int(i), Size);
    put(at, T(key));
}

// One key in 300 is NaN, which is just few enough for the rest to be sorted by key.
void store_with_nans(char *at, size_t, uint32_t key)
{
    put(at, next_random(&rng) % 300 ? double(key) : double(NAN));
}

// The first key ties in groups of about 60.
void store_two_keys(char *at, size_t i, uint32_t key)
{
    std::memset(at, int(i), 16);
    put(at, int(key >> 21));
    put(at + 8, int(key));
}

void store_pointer(char *at, size_t i, uint32_t key)
{
    numbers[i] = int(key);
    put(at, &numbers[i]);
}

void store_pointer_or_null(char *at, size_t i, uint32_t key)
{
    numbers[i] = int(key);
    put(at, key == empty_key ? nullptr : &numbers[i]);
}

void store_pointer_with_nans(char *at, size_t i, uint32_t key)
{
    store_with_nans(texts[i], i, key);
    put(at, texts[i]);
}

void store_index(char *at, size_t i, uint32_t key)
{
    numbers[i] = int(key);
    put(at, unsigned(i));
}

char *spell_key(char *at, uint32_t key)
{
    for (int shift = 28; shift >= 0; shift -= 4)
        *at++ = char('a' + (key >> shift & 15));
    *at = '\0';
    return at;
}

void store_word(char *at, size_t i, uint32_t key)
{
    spell_key(texts[i], key << 1);
    put(at, texts[i]);
}

void store_word_or_null(char *at, size_t i, uint32_t key)
{
    store_word(at, i, key);
    put(at, key == empty_key ? nullptr : texts[i]);
}

void store_path(char *at, size_t i, uint32_t key)
{
    char *name = spell_key(stpcpy(texts[i], "/usr/local/share/Project/"), key >> 26 << 26);
    stpcpy(spell_key(stpcpy(name, "/"), key << 6), ".html");
    put(at, texts[i]);
}

void store_short_path(char *at, size_t i, uint32_t key)
{
    spell_key(stpcpy(texts[i], "/usr/"), key << 1);
    put(at, texts[i]);
}

void store_hash(char *at, size_t, uint32_t key)
{
    put(at, __builtin_bswap32(key << 1));
    put(at + 4, scramble(key));
    put(at + 12, scramble(key + 1));
}

void store_numeral(char *at, size_t i, uint32_t key)
{
    last_parsed[0] = last_parsed[1] = nullptr;
    std::snprintf(texts[i], sizeof *texts, "%u", key);
    put(at, texts[i]);
}

int order(int64_t x, int64_t y)
{
    return (x > y) - (x < y);
}

int by_subtraction(const void *a, const void *b)
{
    return load<int>(a) - load<int>(b);
}

int only_greater(const void *a, const void *b)
{
    return load<int>(a) > load<int>(b);
}

int with_tolerance(const void *a, const void *b)
{
    const double x = load<double>(a), y = load<double>(b);
    return std::fabs(x - y) < 50000 ? 0 : x < y ? -1 : 1;
}

int by_quotient(const void *a, const void *b)
{
    static volatile int divisor = 1000;
    return order(load<int>(a) / divisor, load<int>(b) / divisor);
}

int by_two_keys(const void *a, const void *b)
{
    const int first = compare_with_if<int>(a, b);
    return first ? first
                 : compare_with_if<int>(static_cast<const char *>(a) + 8,
                                        static_cast<const char *>(b) + 8);
}

int nulls_last(const void *a, const void *b)
{
    const int *x = load<int *>(a), *y = load<int *>(b);
    return !x || !y ? !x - !y : order(*x, *y);
}

// The first key ties in groups of about 60, as above.
int by_two_keys_behind(const void *a, const void *b)
{
    const int *x = load<int *>(a), *y = load<int *>(b);
    if (*x >> 21 != *y >> 21)
        return (*x >> 21) - (*y >> 21);
    return (*x & 0x1fffff) - (*y & 0x1fffff);
}

int by_double_behind(const void *a, const void *b)
{
    return compare_with_if<double>(load<char *>(a), load<char *>(b));
}

int by_index(const void *a, const void *b)
{
    return compare_with_if<int>(&numbers[load<unsigned>(a)], &numbers[load<unsigned>(b)]);
}

template <int Function(const char *, const char *)> int by_text(const void *a, const void *b)
{
    return Function(load<char *>(a), load<char *>(b));
}

int by_text_nulls_last(const void *a, const void *b)
{
    const char *x = load<char *>(a), *y = load<char *>(b);
    if (x == y)
        return 0;
    return !x ? 1 : !y ? -1 : std::strcmp(x, y);
}

int by_hash(const void *a, const void *b)
{
    return std::memcmp(a, b, 20);
}

int byte_by_byte(const char *a, const char *b)
{
    while (*a && *a == *b)
        a++, b++;
    return uint8_t(*a) - uint8_t(*b);
}

// Each side remembers the last text that it has parsed.
template <int Side> long parsed(const char *text)
{
    static long value;
    if (text != last_parsed[Side])
        value = std::strtol(last_parsed[Side] = text, nullptr, 10);
    return value;
}

int by_cached_value(const char *a, const char *b)
{
    return order(parsed<0>(a), parsed<1>(b));
}

// The same with a key that is cheap, and that a trace can follow.
template <int Side> uint32_t hashed(uint32_t key)
{
    static uint32_t last, value;
    if (key != last) {
        uint64_t work = last = key;
        for (int i = 0; i < 4; i++)
            work = scramble(work);
        value = key + (work == 1);
    }
    return value;
}

int by_cached_hash(const void *a, const void *b)
{
    return order(hashed<0>(load<uint32_t>(a)), hashed<1>(load<uint32_t>(b)));
}

} // namespace

const std::vector<Kind> &kinds()
{
    constexpr size_t pointer = sizeof(void *);
    static const std::vector<Kind> all = {
        {"int, a - b", 4, by_subtraction, store_number<int>},
        {"int, with if", 4, compare_with_if<int>, store_number<int>},
        {"int, a / d", 4, by_quotient, store_number<int>},
        {"int, cached", 4, by_cached_hash, store_number<int>},
        {"double", 8, compare_by_difference<double>, store_number<double>},
        {"double, tolerance", 8, with_tolerance, store_number<double>},
        {"double, some NaN", 8, compare_with_if<double>, store_with_nans},
        {"16 bytes, a > b", 16, only_greater, store_number<int, 16>},
        {"16 bytes, two keys", 16, by_two_keys, store_two_keys},
        {"20 bytes, memcmp", 20, by_hash, store_hash},
        {"24 bytes", 24, compare_with_if<int64_t>, store_number<int64_t, 24>},
        {"64 bytes", 64, compare_by_difference<int>, store_number<int, 64>},
        {"pointer or null", pointer, nulls_last, store_pointer_or_null},
        {"pointer, two keys", pointer, by_two_keys_behind, store_pointer},
        {"pointer, some NaN", pointer, by_double_behind, store_pointer_with_nans},
        {"index", 4, by_index, store_index},
        {"word, strcmp", pointer, by_text<std::strcmp>, store_word},
        {"word or null", pointer, by_text_nulls_last, store_word_or_null},
        {"word, strcoll", pointer, by_text<std::strcoll>, store_word, true},
        {"path, strcmp", pointer, by_text<std::strcmp>, store_path},
        {"path, strcasecmp", pointer, by_text<strcasecmp>, store_path},
        {"path, own loop", pointer, by_text<byte_by_byte>, store_path, true},
        {"short path, own loop", pointer, by_text<byte_by_byte>, store_short_path, true},
        {"path, strverscmp", pointer, by_text<strverscmp>, store_path, true},
        {"numeral, cached", pointer, by_text<by_cached_value>, store_numeral, true},
    };
    return all;
}
