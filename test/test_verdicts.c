/* The report's verdict, on tallies whose times are made up. */
#include "formats.h"
#include "harness.h"

#include <stdlib.h>
#include <string.h>

enum { MS = 1000000 };

static struct snq_tally tally;

static void add_row(size_t at, uint64_t ours_ms, uint64_t libcs_ms, bool is_same)
{
    struct snq_row *row = &tally.rows[at];
    *row = (struct snq_row){1, (uint32_t)at, .module = "app"};
    const uint64_t counts[SNQ_COUNTS] = {[SNQ_CALLS] = 1,
                                         [SNQ_RETURNED] = 1,
                                         [SNQ_CHECKS] = 1,
                                         [SNQ_SAME] = is_same,
                                         [SNQ_ELEMENTS] = 5000,
                                         [SNQ_NS] = ours_ms * MS,
                                         [SNQ_CHECKED_NS] = ours_ms * MS,
                                         [SNQ_LIBC_NS] = libcs_ms * MS};
    for (size_t i = 0; i < SNQ_COUNTS; i++)
        snq_add(&row->counts[i], counts[i]);
}

/* Of a run of 100 ms. */
static const char *report(bool is_json)
{
    static char text[4096];
    FILE *out = fmemopen(text, sizeof text, "w");
    const struct snq_summary summary = snq_summarise(
        &tally, (struct snq_report_request){"app", true, true, .run_ns = UINT64_C(100) * MS});
    (is_json ? snq_print_json : snq_print_text)(out, &summary);
    fclose(out);
    return text;
}

static void the_last_line_is_the_verdict(void **state)
{
    const struct {
        uint64_t ours_ms, libcs_ms;
        bool is_same;
        const char *text, *json;
    } cases[] = {
        {40, 240, true, "worth preloading: the whole run is 3.00x as fast\n", "worth_preloading"},
        {1, 4, true, "worth preloading: the whole run is 1.03x as fast\n", "worth_preloading"},
        {1, 3, true, "makes no difference\n", "no_difference"},
        {4, 2, true, "makes no difference\n", "no_difference"},
        {50, 26, true, "slower: the whole run is 0.76x as fast\n", "\"slower\""},
        {40, 240, false, "do not preload: results differ from libc's\n", "results_differ"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        add_row(0, cases[i].ours_ms, cases[i].libcs_ms, cases[i].is_same);
        assert_string_equal(strstr(report(false), "verdict: ") + strlen("verdict: "),
                            cases[i].text);
        assert_non_null(strstr(report(true), cases[i].json));
    }
}

static void both_shares_are_given(void **state)
{
    add_row(0, 40, 240, true);
    assert_non_null(strstr(report(false), "libc,    qsort takes 80.0% of the run (240.0 of 300.0"));
    assert_non_null(strstr(report(false), "snqsort, qsort takes 40.0% of the run (40.0 of 100.0"));
}

static void a_slower_row_gets_a_remark_though_the_whole_gains(void **state)
{
    add_row(0, 40, 240, true);
    assert_null(strstr(report(false), "slower"));
    add_row(1, 25, 13, true);
    assert_non_null(strstr(report(false), "app+0x1\n    is sorted slower than by libc, at 0.52x"));
    assert_non_null(strstr(report(false), "worth preloading"));
    memset(&tally.rows[1], 0, sizeof tally.rows[1]);
}

RUN_TESTS(cmocka_unit_test(the_last_line_is_the_verdict), cmocka_unit_test(both_shares_are_given),
          cmocka_unit_test(a_slower_row_gets_a_remark_though_the_whole_gains))
