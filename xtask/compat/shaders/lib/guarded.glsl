#ifndef GUARDED
#define GUARDED
#include "once.glsl"

// A comment before a function.
int twice(int x) { return SCALE(x); }
#endif
