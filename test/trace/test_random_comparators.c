/*
 * Comparators of random machine code, which no compiler would write. Most are no order. Whichever
 * is sorted without verification must give libc's bytes, on keys at the edges of every width.
 */
#include "patchable.h"
#include "proofs.h"

#include <stdio.h>

struct snippet {
    size_t size;
    const char *bytes;
};

#define CODE(bytes)                                                                                \
    {                                                                                              \
        sizeof(bytes) - 1, bytes                                                                   \
    }

/* The first element's key is in rax, and the second's in rcx. Each pair does the same to both. */
static const struct snippet loads[][2] = {
    {CODE("\x48\x8b\x07"), CODE("\x48\x8b\x0e")},         /* mov, 64 bits */
    {CODE("\x8b\x07"), CODE("\x8b\x0e")},                 /* mov, 32 bits */
    {CODE("\x48\x63\x07"), CODE("\x48\x63\x0e")},         /* movslq */
    {CODE("\x0f\xb7\x07"), CODE("\x0f\xb7\x0e")},         /* movzwl */
    {CODE("\x48\x0f\xbe\x07"), CODE("\x48\x0f\xbe\x0e")}, /* movsbq */
};

static const struct snippet changes[][2] = {
    {CODE("\xc1\xf8\x03"), CODE("\xc1\xf9\x03")},         /* sar $3, 32 bits */
    {CODE("\x48\xc1\xe8\x21"), CODE("\x48\xc1\xe9\x21")}, /* shr $33 */
    {CODE("\xc1\xe0\x08"), CODE("\xc1\xe1\x08")},         /* shl $8, 32 bits */
    {CODE("\x48\xc1\xe0\x20"), CODE("\x48\xc1\xe1\x20")}, /* shl $32 */
    {CODE("\x83\xe0\x7c"), CODE("\x83\xe1\x7c")},         /* and $0x7c */
    {CODE("\x83\xe0\xf5"), CODE("\x83\xe1\xf5")},         /* and $-11, 32 bits */
    {CODE("\x0f\xbf\xc0"), CODE("\x0f\xbf\xc9")},         /* movswl */
    {CODE("\xf7\xd8"), CODE("\xf7\xd9")},                 /* neg, 32 bits */
    {CODE("\x48\xff\xc0"), CODE("\x48\xff\xc1")},         /* inc */
    {CODE("\x50\x58"), CODE("\x51\x59")},                 /* push, pop */
};

static const struct snippet meetings[] = {
    CODE("\x39\xc8"),
    CODE("\x39\xc1"),
    CODE("\x48\x39\xc8"),
    CODE("\x38\xc8"),
    CODE("\x66\x39\xc1"), /* cmp */
    CODE("\x29\xc8"),
    CODE("\x48\x29\xc8"),
    CODE("\x66\x29\xc8"),                                             /* sub */
    CODE("\x89\xc2\x31\xca"),                                         /* xor, in edx */
    CODE("\x66\x0f\x6e\xc0\x66\x0f\x6e\xc9\x0f\x2e\xc1"),             /* ucomiss */
    CODE("\x66\x48\x0f\x6e\xc0\x66\x48\x0f\x6e\xc9\x66\x0f\x2f\xc8"), /* comisd */
    CODE("\x48\x39\xf7\x19\xc0"),                                     /* cmp of the slots, sbb */
};

/* A byte 0xff after 0x0f becomes a random setcc, and one at the start a random jump. */
static const struct snippet endings[] = {
    CODE("\xff\x06\xb8\x01\x00\x00\x00\xc3"),             /* return 1, if */
    CODE("\xff\x06\xb8\xff\xff\xff\xff\xc3"),             /* return -1, if */
    CODE("\xff\x03\x31\xc0\xc3"),                         /* return 0, if */
    CODE("\x0f\xff\xc0\x0f\xb6\xc0"),                     /* eax is the condition */
    CODE("\x0f\xff\xc0\x0f\xff\xc2\x28\xd0\x0f\xbe\xc0"), /* and less another */
    CODE("\x19\xc0"),                                     /* sbb %eax, %eax */
    CODE("\x83\xc8\x01"),                                 /* or $1 */
    CODE("\xf7\xd8"),                                     /* neg */
    CODE("\xc1\xf8\x1f"),                                 /* sar $31 */
    CODE("\xd1\xf8"),                                     /* sar $1 */
    CODE("\x48\xc1\xe8\x3f"),                             /* shr $63 */
    CODE("\x48\xc1\xf8\x20"),                             /* sar $32 */
    CODE("\x6b\xc0\xfd"),                                 /* imul $-3 */
    CODE("\x0f\xbe\xc0"),                                 /* movsbl */
    CODE("\x85\xc0"),                                     /* test, 32 bits */
    CODE("\x48\x85\xc0"),                                 /* test, 64 bits */
    CODE("\x83\xf8\x01"),                                 /* cmp $1 */
    CODE("\x83\xf8\xff"),                                 /* cmp $-1 */
};

#define ANY(array) (array)[random_below(COUNT(array))]

static uint8_t code[256];
static size_t code_size;

static void append(struct snippet snippet)
{
    uint8_t *added = memcpy(code + code_size, snippet.bytes, snippet.size);
    code_size += snippet.size;
    if (added[0] == 0xff)
        added[0] = (uint8_t)(0x72 + random_below(14));
    for (size_t i = 1; i < snippet.size; i++)
        if (added[i - 1] == 0x0f && added[i] == 0xff)
            added[i] = (uint8_t)(0x92 + random_below(14));
}

static void append_to_both(const struct snippet (*pairs)[2], size_t count)
{
    const size_t choice = random_below(count);
    append(pairs[choice][0]);
    append(pairs[random_below(12) ? choice : random_below(count)][1]);
}

static compare_fn *random_comparator(void)
{
    code_size = 0;
    append((struct snippet)CODE("\x31\xd2"));
    append_to_both(loads, COUNT(loads));
    for (size_t i = random_below(6) / 2; i > 0; i--)
        append_to_both(changes, COUNT(changes));
    for (size_t i = 1 + random_below(4) / 2; i > 0; i--) {
        append(ANY(meetings));
        for (size_t j = random_below(4); j > 0; j--)
            append(endings[random_below(random_below(2) ? 5 : COUNT(endings))]);
    }
    append((struct snippet)CODE("\xc3"));
    return write_code(code, code_size);
}

/* Close to one edge, or close to any of them. */
static void draw_records(uint64_t (*records)[2], size_t n)
{
    static const unsigned edges[] = {0, 7, 8, 15, 16, 23, 31, 32, 62, 63};
    const size_t spread = (size_t)2 << random_below(8), mixes = random_below(3);
    uint64_t edge = UINT64_C(1) << ANY(edges);
    for (size_t i = 0; i < n; i++) {
        edge = mixes && random_below(mixes * mixes * mixes) == 0
                   ? (random_below(2) ? 1 : UINT64_MAX) << ANY(edges)
                   : edge;
        records[i][0] = edge + random_below(spread) - spread / 2;
        records[i][1] = i;
    }
}

static void whatever_is_proved_gives_libcs_bytes(void **state)
{
    enum { COMPARATORS = 6000, SORTS = 10 };
    uint64_t records[160][2];
    size_t proved = 0;
    for (size_t i = 0; i < COMPARATORS; i++) {
        const struct sorting sorting = {random_comparator(), sizeof *records};
        snq_forget_plans();
        for (size_t round = 0; round < SORTS; round++) {
            const size_t n = round % 3 ? 2 + random_below(30) : COUNT(records);
            struct snq_outcome outcome;
            draw_records(records, n);
            const bool is_same = sorts_like_libc(sorting, records, n, &outcome);
            proved += is_proved(outcome) || outcome.path == SNQ_PRESORTED;
            if ((is_same || outcome.is_verified) && count_retired_proofs() == 0)
                continue;
            for (size_t at = 0; at < code_size; at++)
                print_error("%02x ", code[at]);
            fail_msg("n = %zu, path %d", n, outcome.path);
        }
    }
    assert_true(proved > COMPARATORS * SORTS / 10);
}

RUN_TESTS(AFRESH(whatever_is_proved_gives_libcs_bytes))
