/* The page's own files, as embed.cmake compiles them in. */
#ifndef PAUSETRACE_OUTPUT_HTML_ASSETS_H
#define PAUSETRACE_OUTPUT_HTML_ASSETS_H

extern const char html_page[];
extern const char html_style[];
extern const char html_script[];

#endif
