#include "trace/proof.h"

#include <xmmintrin.h>

uint32_t snq_hold_float_state(void)
{
    const uint32_t state = _mm_getcsr();
    if ((state & _MM_MASK_MASK) != _MM_MASK_MASK)
        _mm_setcsr(state | _MM_MASK_MASK);
    return state;
}

void snq_restore_float_state(uint32_t state)
{
    if (_mm_getcsr() != state)
        _mm_setcsr(state);
}

bool snq_float_modes_are_plain(bool with_extended)
{
    enum { X87_MASKS = 0x3f };
    uint16_t x87_control = X87_MASKS;
    if (with_extended)
        __asm__ volatile("fnstcw %0" : "=m"(x87_control));
    return (_mm_getcsr() & ~(uint32_t)_MM_EXCEPT_MASK) == _MM_MASK_MASK &&
           (x87_control & X87_MASKS) == X87_MASKS;
}
