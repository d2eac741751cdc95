# Adjusts the files that cpack has staged, before it packs them.
set(root ${CPACK_TEMPORARY_DIRECTORY})

# babeltrace2 looks only in its own folder, and does not follow links there. So the plugin moves to that
# folder, and a link stays where the command looks for it.
set(plugin babeltrace-plugin-pausetrace.so)
if(NOT CPACK_OWN_PLUGIN_DIR STREQUAL CPACK_STOCK_PLUGIN_DIR)
  file(MAKE_DIRECTORY ${root}${CPACK_STOCK_PLUGIN_DIR})
  file(RENAME ${root}${CPACK_OWN_PLUGIN_DIR}/${plugin} ${root}${CPACK_STOCK_PLUGIN_DIR}/${plugin})
  file(RELATIVE_PATH target ${CPACK_OWN_PLUGIN_DIR} ${CPACK_STOCK_PLUGIN_DIR}/${plugin})
  file(CREATE_LINK ${target} ${root}${CPACK_OWN_PLUGIN_DIR}/${plugin} SYMBOLIC)
endif()

file(GLOB pages ${root}/usr/share/man/man?/*)
if(pages)
  execute_process(COMMAND gzip -9 --no-name ${pages} COMMAND_ERROR_IS_FATAL ANY)
endif()

# Whatever the umask was.
execute_process(COMMAND chmod -R go=u-w ${root} COMMAND_ERROR_IS_FATAL ANY)
