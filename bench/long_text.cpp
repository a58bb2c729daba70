// Texts that agree for long stretches.
#include "qsorts.h"
#include "sections.h"

#include <strings.h>

namespace
{

std::vector<char> room;
size_t suffix_end;

int by_strcmp(const void *a, const void *b)
{
    return std::strcmp(load<char *>(a), load<char *>(b));
}

int by_strcasecmp(const void *a, const void *b)
{
    return strcasecmp(load<char *>(a), load<char *>(b));
}

int by_memcmp(const void *a, const void *b)
{
    return std::memcmp(load<char *>(a), load<char *>(b), suffix_end);
}

char any_letter()
{
    return char('a' + next_random(&rng) % 26);
}

template <typename Write> Race suffixes(size_t n, Write write)
{
    Race race = {n, sizeof(char *), [=](char *at, size_t) {
                     room.assign(2 * (suffix_end = n) + 1, 0);
                     write(room.data());
                     for (size_t i = 0; i < n; i++, at += sizeof(char *)) {
                         const char *suffix = &room[i];
                         std::memcpy(at, &suffix, sizeof suffix);
                     }
                 }};
    race.elements_per_round = n;
    return race;
}

Race repeating(size_t n, size_t period)
{
    return suffixes(n, [=](char *text) {
        for (size_t i = 0; i < n; i++)
            text[i] = i < period ? any_letter() : text[i - period];
    });
}

// Words of a small vocabulary, and now and then a passage that stood before.
Race prose(size_t n)
{
    return suffixes(n, [=](char *text) {
        for (size_t at = 0; at < n;) {
            if (at > 100 && next_random(&rng) % 100 == 0) {
                size_t from = next_random(&rng) % at;
                for (size_t left = next_random(&rng) % 2000; left > 0 && at < n; left--)
                    text[at++] = text[from++];
            }
            const uint64_t rank = next_random(&rng) % (UINT64_C(2) << next_random(&rng) % 10);
            at = size_t(stpcpy(spell(text + at, rank), " ") - text);
        }
        std::memset(text + n, 0, n);
    });
}

// Each text leaves the others at the end of the shared bytes, or anywhere in them.
Race sharing(size_t n, size_t shared, bool leaves_anywhere)
{
    Race race = {n, sizeof(char *), [=](char *at, size_t) {
                     room.assign(n * (suffix_end = shared + 16), 'x');
                     for (size_t i = 0; i < n; i++, at += sizeof(char *)) {
                         char *text = &room[i * suffix_end];
                         spell(text + shared, next_random(&rng));
                         if (leaves_anywhere)
                             text[next_random(&rng) % shared] = any_letter();
                         std::memcpy(at, &text, sizeof text);
                     }
                 }};
    race.elements_per_round = n;
    return race;
}

} // namespace

void bench_long_text()
{
    Table table("Texts that agree for long stretches");
    const auto add = [&](const std::string &name, Race race) {
        const std::pair<const char *, Compare> comparators[] = {
            {"strcmp", by_strcmp}, {"strcasecmp", by_strcasecmp}, {"memcmp", by_memcmp}};
        race.budget_ns = 1e8;
        for (const auto &[function, compare] : comparators) {
            table.add(name + ", " + function, against_glibc(race, compare, false));
        }
    };
    for (size_t n : {500, 5000, 50000}) {
        add("suffixes of ten letters repeated", repeating(n, 10));
        add("suffixes of a passage twice", repeating(n, n / 2));
        add("suffixes of a passage 100 times", repeating(n, n / 100 + 1));
        add("suffixes of prose", prose(n));
        add("1,000 shared bytes", sharing(n, 1000, false));
        add("up to 1,000 shared bytes", sharing(n, 1000, true));
    }
}
