#include "fdmstar/io/gmsh/gmsh.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <regex>

#include "fdmstar/forms/functions.hpp"
#include "fdmstar/io/mesh_file.hpp"
#include "support/errors.hpp"

namespace fdmstar {
namespace {

// Two quadrilaterals of areas 1 and 1.5, and one boundary line.
const std::string version_2 = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
6
10 0 0 0
20 1 0 0
30 1 1 0
40 0 1 0
50 3 0 0
60 2 1 0
$EndNodes
$Elements
3
1 1 2 0 1 10 20
7 3 2 0 1 10 20 30 40
9 3 2 0 1 20 50 60 30
$EndElements
)";

// A box of 2 x 1 x 1.5, with its nodes in two blocks, one of them parametric.
const std::string version_4 = R"($MeshFormat
4.1 0 8
$EndMeshFormat
$Entities
0 0 0 1
1 0 0 0 2 1 1.5 0 0
$EndEntities
$Nodes
2 8 1 8
2 1 1 4
1 2 3 4
0 0 0 0 0
2 0 0 1 0
2 1 0 1 1
0 1 0 0 1
3 1 0 4
5 6 7 8
0 0 1.5
2 0 1.5
2 1 1.5
0 1 1.5
$EndNodes
$Elements
1 1 1 1
3 1 5 1
1 1 2 3 4 5 6 7 8
$EndElements
)";

std::string changed(const std::string& text, const char* pattern, const char* replacement) {
  return std::regex_replace(text, std::regex(pattern), replacement);
}

TEST(Gmsh, ReadsBothVersions) {
  EXPECT_DOUBLE_EQ(domain_measure(parse_gmsh(version_2)), 2.5);
  EXPECT_EQ(parse_gmsh(version_2).topology().entities(0), 6);
  EXPECT_DOUBLE_EQ(domain_measure(parse_gmsh(version_4)), 3);
  EXPECT_EQ(parse_gmsh(version_4).dim(), 3);
}

TEST(Gmsh, ReadsFilesAsPeopleHaveThem) {
  for (const std::string& text :
       {changed(version_2, "\n", "\r\n"), changed(version_2, "\n", " \t\n\n"),
        "\xEF\xBB\xBF" + version_2, "$Comments\n$Nodes are below\n$EndComments\n" + version_2,
        changed(version_2, "\\b10\\b", "0"),
        changed(version_2, "\n(\\d0) (\\d) (\\d) 0", "\n$1 $2 7 $3"),
        version_2.substr(0, version_2.size() - 1)}) {
    EXPECT_DOUBLE_EQ(domain_measure(parse_gmsh(text)), 2.5) << text;
  }
}

TEST(Gmsh, NamesTheCauseOfARefusal) {
  EXPECT_REFUSED(parse_gmsh("solid cube\n"), "not a Gmsh mesh");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "2\\.2", "4.0")), "msh41");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "9 3 2 0 1 20 50 60 30", "9 2 2 0 1 20 50 30")),
                 "element 9 is a triangle");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "50 60 30", "60 50 30")), "element 9 is tangled");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "50 60 30", "50 61 30")), "node 61");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "60 2 1 0", "60 2,5 1 0")),
                 "line 11: expected a number");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "60 2 1 0", "60 nan 1 0")), "not finite");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "60 2 1 0", "50 2 1 0")),
                 "node 50 is defined twice");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "60 2 1 0", "60 2 1 1")), "coordinate plane");
  EXPECT_REFUSED(parse_gmsh(changed(version_2, "Nodes\n6", "Nodes\n600000000000")), "cannot hold");
  EXPECT_REFUSED(parse_gmsh(version_2.substr(0, version_2.find("60 30"))), "truncated");
  EXPECT_REFUSED(read_mesh_file("no/such.msh"), "no/such.msh");
}

TEST(Gmsh, ATruncatedFileIsNeverReadAsAMesh) {
  for (const std::string& text : {version_2, version_4}) {
    for (std::size_t length = 0; length + 1 < text.size(); ++length) {
      EXPECT_THROW(parse_gmsh(text.substr(0, length)), InputError) << length;
    }
  }
}

TEST(Gmsh, ADamagedFileIsRefusedOrValid) {
  EXPECT_TRUE(rc::check([] {
    std::string text = *rc::gen::element(version_2, version_4);
    text[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, text.size()))] =
        *rc::gen::elementOf(std::string("0159-. \n$x"));
    try {
      RC_ASSERT(domain_measure(parse_gmsh(text)) > 0);
    } catch (const InputError&) {
      RC_SUCCEED("refused");
    }
  }));
}

}  // namespace
}  // namespace fdmstar
