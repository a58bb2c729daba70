/* Promise 10: valid programs in which a careless load is fatal. cmocka reports any fault. */
#include "nodes.h"

#include <sys/mman.h>

static int nulls_last(const void *a, const void *b, void *arg)
{
    const int *x = NODE(a)->pointer, *y = NODE(b)->pointer;
    return !x || !y ? !x - !y : ORDER(*x, *y);
}

static void a_rare_null_pointer(void **state)
{
    const size_t places[] = {N / 5, N - 1, 0};
    for (size_t i = 0; i < COUNT(places); i++) {
        nodes[places[i]].pointer = NULL;
        assert_traced(nulls_last);
    }
}

static int by_tagged(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    const int x = p->number & 1 ? (int)(p->number >> 1) : *p->pointer;
    const int y = q->number & 1 ? (int)(q->number >> 1) : *q->pointer;
    return ORDER(x, y);
}

static void a_tagged_pointer(void **state)
{
    for (size_t count = 1; count < N; count *= 40) {
        for (size_t i = 0; i < count; i++)
            nodes[random_below(N)].number = random_below(1000000) * 2 + 1;
        assert_traced(by_tagged);
    }
}

static int by_kind_then_value(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    if (p->kind != q->kind)
        return p->kind - q->kind;
    return p->kind == 0 ? ORDER(*p->pointer, *q->pointer) : ORDER(p->number, q->number);
}

static void a_union_whose_kind_decides(void **state)
{
    for (size_t count = 1; count < N; count *= 40) {
        for (size_t i = 0; i < count; i++)
            nodes[random_below(N)] = (struct node){.kind = 1, .number = random_below(PAGE)};
        assert_traced(by_kind_then_value);
    }
}

static int by_key_then_pointer(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    return p->key != q->key ? ORDER(p->key, q->key) : ORDER(*p->pointer, *q->pointer);
}

static void a_second_key_that_dangles_unless_the_first_ties(void **state)
{
    for (size_t unique = 2; unique < 2000; unique *= 30) {
        for (size_t i = 0; i < N; i++) {
            const bool is_unique = i % unique == 1;
            nodes[i].key = is_unique ? (int)(i * 7 % N) + 100 : (int)(i % 3 == 1 && unique == 2);
            nodes[i].pointer = is_unique ? dangling() : &keys[i];
        }
        assert_traced(by_key_then_pointer);
    }
}

/* Beside a null, a pointer that differs is known not to be one, and is followed untested. */
static int by_pointee_or_own_key(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    if (p->pointer == q->pointer)
        return ORDER(p->key, q->key);
    if (!p->pointer)
        return ORDER(p->key, *q->pointer);
    return q->pointer ? ORDER(*p->pointer, *q->pointer) : ORDER(*p->pointer, q->key);
}

static int by_text_or_own_bytes(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    if (p->text == q->text)
        return strcmp((const char *)&p->length, (const char *)&q->length);
    if (!p->text)
        return strcmp((const char *)&p->length, q->text);
    return strcmp(p->text, q->text ? q->text : (const char *)&q->length);
}

static void a_load_that_is_safe_because_two_pointers_differ(void **state)
{
    for (size_t i = 0; i < N; i++) {
        nodes[i].length = (size_t)keys[i];
        nodes[i].pointer = i % 500 ? &keys[i] : NULL;
    }
    assert_traced(by_pointee_or_own_key);
    assert_traced(by_text_or_own_bytes);
}

static int by_first_byte_then_text(const void *a, const void *b, void *arg)
{
    const char *x = NODE(a)->text, *y = NODE(b)->text;
    return *x != *y ? *x - *y : strcmp(x, y);
}

static int by_five_characters(const void *a, const void *b, void *arg)
{
    return strncmp(NODE(a)->text, NODE(b)->text, 5);
}

static int by_shorter_length(const void *a, const void *b, void *arg)
{
    const struct node *p = NODE(a), *q = NODE(b);
    const int order = memcmp(p->text, q->text, p->length < q->length ? p->length : q->length);
    return order ? order : ORDER(p->length, q->length);
}

#define BY_POINTEE(type)                                                                           \
    static int by_##type(const void *a, const void *b, void *arg)                                  \
    {                                                                                              \
        return ORDER(*(const type *)NODE(a)->text, *(const type *)NODE(b)->text);                  \
    }
BY_POINTEE(uint8_t)
BY_POINTEE(uint16_t)
BY_POINTEE(uint32_t)
BY_POINTEE(uint64_t)

static void numbers_that_end_at_an_unreadable_page(void **state)
{
    compare_fn *const comparators[] = {by_uint8_t, by_uint16_t, by_uint32_t, by_uint64_t};
    for (size_t i = 0; i < COUNT(comparators); i++) {
        char *numbers = beside_guard_page((size_t)N << i, true);
        fill_random(numbers, (size_t)N << i);
        for (size_t j = 0; j < N; j++)
            nodes[j].text = numbers + (j << i);
        assert_traced(comparators[i]);
    }
}

/* The texts are fixed: some orders of so many prefixes exhaust the budget of variants. */
static void text_without_a_terminator(void **state)
{
    static char texts[N][8];
    for (size_t i = 0; i < N; i++) {
        for (size_t at = 0; at < 5; at++)
            texts[i][at] = (char)(at < 2 ? 'a' : 'a' + (i * 37 >> 2 * at) % 4);
        nodes[i] = (struct node){.text = texts[i], .length = 5 - i % 5};
    }
    nodes[N / 2] =
        (struct node){.text = memcpy(beside_guard_page(5, true), "aaaab", 5), .length = 5};
    assert_traced(by_five_characters);
    assert_traced(by_shorter_length);
    nodes[N / 2].length = SIZE_MAX; /* no other is as long, so no more than five are ever read */
    assert_traced(by_shorter_length);
    nodes[N / 2].text = memcpy(beside_guard_page(1, true), "z", 1);
    assert_traced(by_first_byte_then_text);
}

static void text_that_most_other_text_starts_with(void **state)
{
    static char texts[N][4];
    for (size_t i = 0; i < N; i++) {
        fill_random(texts[i] + 1, 3);
        nodes[i] = (struct node){.text = texts[i], .length = i % 10 == 3 ? 4 : 1};
    }
    assert_traced(by_shorter_length);
}

static int filling_keys_in(const void *a, const void *b, void *arg)
{
    struct node *both[] = {NODE(a), NODE(b)};
    for (size_t i = 0; i < 2; i++) {
        if (!both[i]->kind) {
            both[i]->pointer = &keys[both[i] - nodes];
            both[i]->kind = 1;
        }
    }
    return ORDER(*both[0]->pointer, *both[1]->pointer);
}

static void keys_filled_in_on_first_use(void **state)
{
    for (size_t i = 0; i < N; i++)
        nodes[i].pointer = dangling();
    assert_stopped_by(SNQ_TRACE_TOO_COMPLEX,
                      filling_keys_in); /* each real call fills in two more */
    assert_traced(filling_keys_in);
}

static char (*moving_table)[8];
static size_t calls, calls_per_move;

static void move_table(void)
{
    const size_t size = N * sizeof *moving_table;
    void *fresh = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (moving_table) { /* the old one stays mapped, so that its address is not used again */
        memcpy(fresh, moving_table, size);
        assert_true(mmap(moving_table, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
                         0) != MAP_FAILED);
    }
    moving_table = fresh;
}

static int by_moving_table(const void *a, const void *b, void *arg)
{
    if (++calls == calls_per_move) {
        calls = 0;
        move_table();
    }
    const struct node *p = NODE(a), *q = NODE(b);
    return p->kind != q->kind ? p->kind - q->kind
                              : strcmp(moving_table[p->key], moving_table[q->key]);
}

static void a_table_that_moves(void **state)
{
    move_table();
    for (int i = 0; i < N; i++) {
        nodes[i] = (struct node){.kind = (int)random_below(8), .key = i};
        fill_random(moving_table[i], sizeof *moving_table - 1);
    }
    for (calls_per_move = 50; calls_per_move < 60; calls_per_move++, calls = 0)
        sort_nodes(by_moving_table);
}

static const int *volatile slot;

/* One node points at the slot, which dangles between calls. */
static int through_own_store(const void *a, const void *b, void *arg)
{
    slot = &keys[0];
    const int x = **(const int *const volatile *)NODE(a)->text,
              y = **(const int *const volatile *)NODE(b)->text;
    slot = NULL;
    return ORDER(x, y);
}

static void a_pointer_that_the_comparator_sets_first(void **state)
{
    static const int *pointers[N];
    for (size_t i = 0; i < N; i++) {
        pointers[i] = &keys[i];
        nodes[i].text = (const char *)&pointers[i];
    }
    assert_traced(through_own_store);
    nodes[N / 3].text = (const char *)&slot;
    assert_stopped_by(SNQ_TRACE_EFFECT, through_own_store);
}

RUN_TESTS(ON_NODES(a_load_that_is_safe_because_two_pointers_differ), ON_NODES(a_rare_null_pointer),
          ON_NODES(a_tagged_pointer), ON_NODES(a_union_whose_kind_decides),
          ON_NODES(a_second_key_that_dangles_unless_the_first_ties),
          ON_NODES(numbers_that_end_at_an_unreadable_page), ON_NODES(text_without_a_terminator),
          ON_NODES(text_that_most_other_text_starts_with), ON_NODES(keys_filled_in_on_first_use),
          ON_NODES(a_table_that_moves), ON_NODES(a_pointer_that_the_comparator_sets_first))
