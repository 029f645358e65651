#pragma once
#define SCALE(x) \
    ((x) * 2) /* a comment in a macro */
