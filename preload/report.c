#include "report.h"

#include "formats.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <unistd.h>

static bool write_all(int descriptor, const char *text, size_t size)
{
    while (size > 0) {
        const ssize_t written = write(descriptor, text, size);
        if (written < 0 && errno != EINTR)
            return false;
        text += written < 0 ? 0 : written;
        size -= written < 0 ? 0 : (size_t)written;
    }
    return true;
}

bool snq_report(int descriptor, const struct snq_tally *tally, struct snq_report_request request)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return false;
    /* Numbers are printed alike whatever locale the program chose. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), programs = uselocale(plain);
    const struct snq_summary summary = snq_summarise(tally, request);
    (request.is_json ? snq_print_json : snq_print_text)(out, &summary);
    uselocale(programs);
    if (plain)
        freelocale(plain);
    const bool written = fclose(out) == 0 && write_all(descriptor, text, size);
    free(text);
    return written;
}
