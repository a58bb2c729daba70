// Wasted effort on inputs that mislead a prefetch or the forecast, each at the lengths that matter.
#include "qsorts.h"
#include "sections.h"

#include <cstdio>

namespace
{

uint64_t below(uint64_t limit)
{
    return next_random(&rng) % limit;
}

// Two small ints look like an address.
struct Fraction {
    int x, y;

    static Fraction make(size_t, size_t)
    {
        return {int(below(1000000)), 1 + int(below(65535))};
    }

    static int compare(const Fraction &a, const Fraction &b)
    {
        const int64_t left = int64_t(a.x) * b.y, right = int64_t(b.x) * a.y;
        return (left > right) - (left < right);
    }
};

// Texts that share a long prefix, of which one in 50 is cut short within it.
template <size_t Size> struct CutText {
    char text[Size];

    static CutText make(size_t i, size_t n)
    {
        CutText made = {};
        std::memset(made.text, 'p', Size - 4);
        for (size_t at = Size - 2, rank = i * 200000 / n; at >= Size - 4; at--, rank /= 64)
            made.text[at] = char('0' + rank % 64);
        if (below(50) == 0)
            made.text[below(Size - 4)] = '\0';
        return made;
    }

    static int compare(const CutText &a, const CutText &b)
    {
        return std::strcmp(a.text, b.text);
    }
};

// Numerals with leading zeros, or names with zero bytes after them. One in ten is out of place.
template <size_t Size, bool PadsFront> struct PaddedKey {
    char bytes[Size];

    static PaddedKey make(size_t i, size_t n)
    {
        char text[Size + 1] = {};
        const size_t rank = below(10) ? i : below(n);
        if (PadsFront) {
            std::snprintf(text, sizeof text, "%0*zu", int(Size), rank);
        } else { // some repeat, and one in 50 is cut short
            std::snprintf(text, sizeof text, "%0*zo", int(Size / 2), rank / 2);
            const size_t length = below(50) ? Size : below(Size / 2);
            std::memset(text + length, 0, Size - length);
        }
        return load<PaddedKey>(text);
    }

    static int compare(const PaddedKey &a, const PaddedKey &b)
    {
        return std::memcmp(a.bytes, b.bytes, Size);
    }
};

// In reverse order, by a first key that tells little apart and a second that is slow to read.
struct ThreeKeys {
    double kind;
    char name[48];
    int64_t serial;

    static ThreeKeys make(size_t i, size_t n)
    {
        const size_t rank = n - 1 - i;
        ThreeKeys made = {rank < n / 2 ? 0.5 : 1.5, "", int64_t(below(1000))};
        std::snprintf(made.name, sizeof made.name, "/srv/archive/projects/shared/%08u",
                      unsigned(rank / 3));
        return made;
    }

    static int compare(const ThreeKeys &a, const ThreeKeys &b)
    {
        if (a.kind != b.kind)
            return a.kind < b.kind ? -1 : 1;
        const int of_names = std::strcmp(a.name, b.name);
        return of_names ? of_names : (a.serial > b.serial) - (a.serial < b.serial);
    }
};

template <typename Element> void add_rows(Table &table, const char *name)
{
    const Compare compare = [](const void *a, const void *b) {
        return Element::compare(*static_cast<const Element *>(a), *static_cast<const Element *>(b));
    };
    for (size_t n : {1000, 4096, 12000, 50000, 200000}) {
        Race race = {n, sizeof(Element), [=](char *at, size_t arrays) {
                         for (size_t i = 0; i < arrays * n; i++)
                             reinterpret_cast<Element *>(at)[i] = Element::make(i % n, n);
                     }};
        race.min_rounds = 9;
        table.add(name, against_glibc(race, compare, false));
    }
}

} // namespace

void bench_misleading()
{
    Table table("Inputs that mislead");
    add_rows<Fraction>(table, "two ints like an address, cross-multiplied");
    add_rows<CutText<56>>(table, "56-byte texts in order, 2% cut short");
    add_rows<CutText<24>>(table, "24-byte texts in order, 2% cut short");
    add_rows<PaddedKey<100, true>>(table, "100 bytes, zeros first, 10% strays");
    add_rows<PaddedKey<100, false>>(table, "100 bytes, zeros last, 10% strays");
    add_rows<ThreeKeys>(table, "reversed: two values, a long text, a number");
}
