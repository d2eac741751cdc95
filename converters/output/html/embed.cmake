# Writes the C file that defines what assets.h declares.
#
#   cmake -DOUTPUT=assets.c -Dpage=FILE -Dstyle=FILE;... -Dscript=FILE;... -P embed.cmake
#
# The scripts are ES modules, joined into one by dropping their imports. So their top-level names must differ,
# and each must come after those whose values it uses as it loads.
set(source "#include \"converters/output/html/assets.h\"\n")
foreach(asset page style script)
  set(text "")
  foreach(path IN LISTS ${asset})
    file(READ ${path} content)
    string(APPEND text "${content}")
  endforeach()
  string(REGEX REPLACE "\nimport {[^}]*} from \"[^\"]*\";" "" text "${text}")
  string(HEX "${text}" hex)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND source "const char html_${asset}[] = \"${escaped}\";\n")
endforeach()
file(WRITE ${OUTPUT} "${source}")
