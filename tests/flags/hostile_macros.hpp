#pragma once

// Stands first in a test program, in place of the headers of Qt, Windows and X11. foreign.sh tries the real ones.
#include <complex.h>
#include <termios.h>
// Microsoft's standard library survives `min` and `max`. GCC's does only if it comes before them.
#if __has_include(<bits/stdc++.h>)
#include <bits/stdc++.h>
#endif

// NOLINTBEGIN
#define emit
#define slots
#define signals public
#define near
#define far
#define small char
#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define Status int
#define Complex 0
#define Success 0
#define None 0L
// NOLINTEND
