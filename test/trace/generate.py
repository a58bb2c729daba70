"""Writes comparators on item.h's records, in the styles that C programs use, and near misses."""

import re
from random import Random

ITEM = {
    "IN_PLACE": "(const struct item *){0}",
    "POINTER": "*(const struct item *const *){0}",
    "TAGGED_POINTER": "(const struct item *)(*(const uintptr_t *){0} & ~(uintptr_t)3)",
    "NULLABLE_POINTER": "*(const struct item *const *){0}",
    "GLOBAL_INDEX": "&table[*(const uint32_t *){0}]",
    "ARGUMENT_INDEX": "(const struct item *)arg + *(const int32_t *){0}",
}
BARE = {"i8": "int8_t", "u8": "uint8_t", "i16": "int16_t", "u16": "uint16_t", "i32": "int32_t",
        "u32": "uint32_t", "i64": "int64_t", "u64": "uint64_t", "f32": "float", "f64": "double",
        "f80": "long double"}
NARROW = ["{0}->i8", "{0}->u8", "{0}->i16", "{0}->u16", "{0}->i32", "{0}->bits", "{0}->kind",
          "({0}->i32 & 0xffff0)", "({0}->i32 >> 7)", "abs({0}->i32)", "{0}->next->i32",
          "({0}->i32 / divisor)", "({0}->i16 % divisor)"]
WIDE = ["{0}->u32", "{0}->i64", "{0}->u64", "{0}->f32", "{0}->f64", "{0}->f80",
        "({0}->u64 >> 20 & 0xffffff)", "{0}->next->next->f64", "({0}->u64 + {0}->next->u64)",
        "strlen({0}->name)", "__builtin_bswap64({0}->u64)", "({0}->f64 * 2)",
        "({0}->i32 % 1000)", "({0}->u64 / 1000)", "({0}->i64 / 7)",
        "({0}->u64 % (unsigned)divisor)", 'strcspn({0}->name, "bcd")', "strtol({0}->name, 0, 36)"]
ORDERED = ["r = ({x} > {y}) - ({x} < {y});", "r = {x} < {y} ? -1 : {x} > {y};",
           "if ({x} < {y}) return -1; if ({x} > {y}) return 1;",
           "if ({x} != {y}) return {x} < {y} ? -1 : 1;",
           "r = {x} == {y} ? 0 : {x} > {y} ? 1 : -1;"]
# These leave no way to a further key.
LAST = ["r = {x} > {y};", "r = {x} < {y} ? -1 : 1;", "r = {x} <= {y} ? -1 : 1;",
        "r = direction * (({x} > {y}) - ({x} < {y}));",
        "r = {x} < {y} ? -1 : {x} > {y}; if (direction < 0) r = -r;"]
TEXT = [
    "r = strcmp({a}->name, {b}->name);", "r = strcasecmp({a}->name, {b}->name);",
    "r = strcoll({a}->name, {b}->name);", "r = -strcmp({a}->next->name, {b}->next->name);",
    "r = direction * strcmp({a}->name, {b}->name);",
    "r = strncmp({a}->label, {b}->label, sizeof {a}->label);",
    "r = strncmp({a}->name, {b}->name, 300);", "r = strncasecmp({a}->name, {b}->name, 5);",
    "r = memcmp({a}->label, {b}->label, sizeof {a}->label);",
    "if (*{a}->name != *{b}->name) return *{a}->name - *{b}->name;"
    " r = strcmp({a}->name, {b}->name);",
    "r = memcmp({a}->bytes, {b}->bytes, {a}->length < {b}->length ? {a}->length : {b}->length);"
    " if (!r) r = ({a}->length > {b}->length) - ({a}->length < {b}->length);",
    "r = memcmp({a}->bytes, {b}->bytes, {a}->length < {b}->length ? {a}->length : {b}->length);"
    " if (!r) r = (int)({a}->length - {b}->length);",
    "if ({a}->length != {b}->length) return {a}->length < {b}->length ? -1 : 1;"
    " r = memcmp({a}->bytes, {b}->bytes, {a}->length);",
    "if (!{a}->maybe_name || !{b}->maybe_name) r = !{a}->maybe_name - !{b}->maybe_name;"
    " else r = strcmp({a}->maybe_name, {b}->maybe_name);",
    'r = strcmp({a}->maybe_name ? {a}->maybe_name : "", {b}->maybe_name ? {b}->maybe_name : "");',
    "r = {a}->name == {b}->name ? 0 : strcmp({a}->name, {b}->name);",
    "r = strverscmp({a}->name, {b}->name);",
    "r = strcmp(after_slash({a}->name), after_slash({b}->name));",
    "if ({a}->flag != {b}->flag) return {a}->flag ? -1 : 1; r = strcmp({a}->name, {b}->name);",
]
# A loop gets two texts, s and t. W is the weight of a byte.
LOOPS = [
    "while (*s && W(*s) == W(*t)) s++, t++; r = W(*s) - W(*t);",
    "for (; W(*s) == W(*t); s++, t++) if (!*s) break; r = W(*s) < W(*t) ? -1 : W(*s) > W(*t);",
    "int c, d; do c = W(*s), d = W(*t), s++, t++; while (c && c == d); r = c - d;",
    "int i = 0; while (s[i] && t[i] && W(s[i]) == W(t[i])) i++; r = W(s[i]) - W(t[i]);",
    "for (size_t i = 0; !(r = W(s[i]) - W(t[i])) && s[i]; i++);",
]
# These count their bytes too, up to a limit N. Or s and t have the lengths m and n.
LIMITED = [
    "for (int i = 0; i < N && !(r = W(s[i]) - W(t[i])) && s[i]; i++);",
    "for (size_t k = N; k-- && !(r = W(*s) - W(*t)) && *s; s++, t++);",
    "size_t i = 0; while (i < N && s[i] && W(s[i]) == W(t[i])) i++; r = W(s[i]) - W(t[i]);",
    "for (const char *e = s + N; s < e && !(r = W(*s) - W(*t)) && *t; s++, t++);",
]
MEASURED = [
    "for (size_t i = 0; i < m && i < n; i++) if ((r = W(s[i]) - W(t[i]))) return r;",
    "for (size_t i = 0, k = m < n ? m : n; i < k; i++) if ((r = W(s[i]) - W(t[i]))) return r;",
    "for (size_t k = m < n ? m : n; k; k--, s++, t++) if ((r = W(*s) - W(*t))) return r;",
    "for (const char *e = s + (m < n ? m : n); s != e; s++, t++)"
    " if ((r = W(*s) - W(*t))) return r;",
    "for (const char *e = s + m, *f = t + n; s < e && t < f; s++, t++)"
    " if ((r = W(*s) - W(*t))) return r;",
]
ENDS_FIRST = ("for (; *s && *t; s++, t++) if (W(*s) != W(*t)) return W(*s) - W(*t);"
              " r = *s ? 1 : *t ? -1 : 0;")
WEIGHTS = [r"(unsigned char)\1", r"tolower((unsigned char)\1)", r"weights[(unsigned char)\1]"]
# Each changes one thing, where its pattern is found. None makes a load unsafe.
OPERAND = r"\b(?:[pq]->(?:[iuf]\d+|bits|kind)|[xy])\b"
SLIPS = [
    (r" < (?!.*(?:\? [pq]->length|\(m > n\)))", [" <= ", " > ", " != "]),
    (r" > ", [" >= ", " < ", " == "]),
    (r" != (?!.*(?:memcmp|[st]\b))| == (?!d\b|.*(?:strcmp|[st]\b))", [" < ", " >= "]),
    (r"\) - \(", [") + (", ") | ("]), (r"(?<=\w) - (?=[pq]->[iu]|[xy];)", [" ^ "]),
    (r"-1\b", ["0", "1", "-256", "(-2147483647 - 1)"]), (r"(?<=[?:n] )1\b", ["0", "-1", "65536"]),
    (OPERAND + r"(?! [&>%]>? |\))", ["(unsigned)(int64_t){0}", "(short)(int64_t){0}", "(float){0}",
                                     "({0} + 1)", "({0} * 2)", "-{0}"]),
    (r"\bp(?=->[iuf]\d)", ["q"]), (r"\bq(?=->[iuf]\d)", ["p"]),
    (r"(?<=>)i32", ["u32", "i16"]), (r"(?<=>)f64", ["f32"]), (r"(?<=>)u8", ["i8"]),
    (r"return r;$", ["return (char)r;", "return (short)r;", "return r * 4;", "return r >> 1;",
                     "return r + 1;", "return r - 1;", "return r & 1;", "return !r;",
                     "return r != 0;", "return (unsigned short)r;", "return abs(r);",
                     "if (!r) effects |= 1; return r;", "effects |= 2; return r;"]),
    (r"(?<=c == d\); r = )c - d", ["c - d + (c == 'a')", "(char)(c - d)", "c > d"]),
    (r"(?<=while \()\*s(?= &&)", ["*s > 'b'", "(*s & 127)", "s - p->name < 5 && *s"]),
    (r"(?<=while \()s\[i\]", ["i < 6 && s[i]", "i != 31 && s[i]", "s[i] != '/' && s[i]"]),
    (r"s\+\+, t\+\+(?=;)", ["s += 1 + (*s && s[1]), t += 1 + (*t && t[1])",
                            "s++, t++, effects |= s[-1] == 'A'"]),
    (r"\bi < [kmn]\b",
     ["i + 1 < m && i + 1 < n", "i < 5 && {0}", "(unsigned char)(i + 250) && {0}"]),
    (r"\(m > n\) - \(m < n\)", ["0", "(m < n) - (m > n)", "m > n + 1"]),
    (r"s != e", ["s != e && s + 1 != e", "s != e && s - 7 != e - m"]),
    (r"\bk(?=; k--)", ["k > 1", "k % 8"]),
    (r"(?<=, )300\b", ["strlen(p->name)", "strlen(q->name)", "1"]),
    (r"\(int\)\((\w)->length - (\w)->length\)", ["0", "-({0})"]),
    (r"^", ["if (KEY(p) == 500) return -1;", "if (KEY(q) == 500) return 1;",
            "if (KEY(p) == -1 || KEY(q) == -1) return 0;", "if (KEY(p) == KEY(q)) return 0;",
            "if (KEY(p) == 500 || KEY(q) == 500) effects |= 4;",
            "if (KEY(p) < 0 && KEY(q) < 0) return 0;"]),
]


def loop_over_bytes(random, a, b):
    loop = random.choice([*LOOPS, *LIMITED, *MEASURED, ENDS_FIRST])
    start = f"const char *s = {a}->name, *t = {b}->name;"
    weight = random.choice(WEIGHTS + [r"\1"] * (loop in LOOPS + LIMITED))
    if loop in MEASURED:
        start = (f"const char *s = {a}->bytes, *t = {b}->bytes;"
                 f" size_t m = {a}->length, n = {b}->length;")
        loop += " r = (m > n) - (m < n);"
    loop = re.sub(r"\bN\b", random.choice(["34", "300", "limit"]), loop)
    loop = re.sub(r"W\((\*[st]|[st]\[i\])\)", weight, loop)
    return f"{{ {start} {loop} }}"


def comparison(random, is_last, bare=None):
    a, b = random.choice(["pq", "qp"])
    if not bare and is_last and random.random() < 0.2:
        return loop_over_bytes(random, a, b)
    if not bare and random.random() < 0.4:
        return random.choice(TEXT).format(a=a, b=b)
    key = f"{{0}}->{bare}" if bare else random.choice(NARROW + WIDE)
    style = random.choice(ORDERED + LAST * is_last + ["r = {x} - {y};"] * 3 * (key in NARROW))
    x, y = ({"p": "x", "q": "y"}[side] if bare else key.format(side) for side in (a, b))
    return style.format(x=x, y=y)


def with_slip(random, body):
    while True:
        pattern, replacements = random.choice(SLIPS)
        if places := list(re.finditer(pattern, body)):
            found = random.choice(places)
            new = random.choice(replacements).format(found[0])
            return body[:found.start()] + new + body[found.end():]


def comparator(random, number, is_near_miss):
    bare = random.choice(list(BARE)) if random.random() < 0.25 else None
    access = "BARE" if bare else random.choice(list(ITEM))
    count = 1 if bare else random.choice([1, 1, 2, 3])
    keys = [comparison(random, i + 1 == count, bare) for i in range(count)]
    body = " if (r) return r; ".join(keys) + " return r;"
    body = with_slip(random, body) if is_near_miss else body
    if bare:
        body = body.replace("KEY(p)", "x").replace("KEY(q)", "y")
        parameters = f"{BARE[bare]} x, {BARE[bare]} y"
        first, second = (f"*(const {BARE[bare]} *){side}" for side in "ab")
    else:
        body = re.sub(r"KEY\((.)\)", r"\1->i32", body)
        parameters = "const struct item *p, const struct item *q"
        first, second = (ITEM[access].format(side) for side in "ab")
    kind = random.choice(["static", "__attribute__((noinline))"])
    checks = "if (!p) return !!q; if (!q) return -1;" * (access == "NULLABLE_POINTER")
    by_address = "if (!r) return a < b ? -1 : 1;" * (random.random() < 0.15)
    code = f"""{kind} int helper{number}({parameters}) {{ int r = 0; {checks} {body} }}
static int compare{number}(const void *a, const void *b, void *arg)
{{ int r = helper{number}({first}, {second}); {by_address} return r; }}"""
    quoted = f"{number} {bare or access} {body} {by_address}".replace('"', "'")
    place = f"offsetof(struct item, {bare}), sizeof({BARE[bare]})" if bare else "0, 0"
    return code, f'{{"{quoted}", {access}, compare{number}, {int(is_near_miss)}, {place}}},'


def source(seed, count):
    """That many sound comparators, and as many near misses."""
    random = Random(seed)
    lines = ["#define _GNU_SOURCE"]
    lines += [f"#include <{name}.h>" for name in ["item", "ctype", "stdlib", "string", "strings"]]
    codes, entries = zip(*(comparator(random, i, i >= count) for i in range(2 * count)))
    return "\n".join([*lines, *codes, "const struct generated generated[] = {", *entries,
                      "{0}};\n"])
