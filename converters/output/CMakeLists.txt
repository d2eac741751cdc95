set(page html/page.html)
set(style html/theme.css html/layout.css html/pictures.css)
set(script data format dom zoom axis inside answer chart table lanes flame types map detail main)
list(TRANSFORM script REPLACE ".+" "html/script/\\0.js")
set(assets ${CMAKE_CURRENT_BINARY_DIR}/assets.c)
add_custom_command(OUTPUT ${assets}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${assets} -Dpage=${page} "-Dstyle=${style}" "-Dscript=${script}" -P html/embed.cmake
  DEPENDS html/embed.cmake ${page} ${style} ${script}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  VERBATIM)

pausetrace_sources(sources)
add_library(pausetrace_output STATIC ${sources} ${assets})
target_link_libraries(pausetrace_output PUBLIC pausetrace_analysis  PRIVATE pausetrace_strict)
