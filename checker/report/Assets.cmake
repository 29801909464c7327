# Run as a script, with -DOUTPUT=FILE: writes page/page.html as C, with its style and scripts inlined, in two halves
# that go around the data.
set(folder "${CMAKE_CURRENT_LIST_DIR}/page")
file(READ "${folder}/page.html" page)

file(GLOB assets RELATIVE "${folder}" "${folder}/*.css" "${folder}/*.js")
foreach(asset ${assets})
  file(READ "${folder}/${asset}" content)
  string(REPLACE "<link rel=\"stylesheet\" href=\"${asset}\">" "<style>\n${content}</style>" page "${page}")
  string(REPLACE "<script src=\"${asset}\"></script>" "<script>\n${content}</script>" page "${page}")
endforeach()

set(marker "@DATA@")
string(FIND "${page}" "${marker}" at)
string(LENGTH "${marker}" length)
math(EXPR after "${at} + ${length}")
string(SUBSTRING "${page}" 0 ${at} head)
string(SUBSTRING "${page}" ${after} -1 tail)

set(source "#include \"report/page/page.h\"\n")
foreach(half head tail)
  string(HEX "${${half}}" bytes)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(REGEX REPLACE "(0x0a,)" "\\1\n" bytes "${bytes}")
  string(APPEND source "const unsigned char glv_page_${half}[] = {\n${bytes}0};\n")
endforeach()
file(WRITE "${OUTPUT}" "${source}")
