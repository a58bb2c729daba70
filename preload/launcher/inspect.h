/* Tells from a program's file whether the loader will preload a library into it. */
#pragma once

/* Why the preload cannot work, or null if nothing speaks against it. Scripts are followed. */
const char *obstacle_to_preload(const char *program, const char *library);
