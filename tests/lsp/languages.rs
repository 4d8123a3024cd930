//! Names in Cix and Palladium.

use crate::editor::Editor;

const NODES: &str = "#define MOST 4
struct Point { int x; int y; }
struct Node { Point at; int x; Node* next; }
// The one after it.
Node* after(Node* n) { return n->next; }
";

const CIX: &str = "#include <std.cix>
#include \"nodes.cix\"
int sum(int);
global int i = 1, all[MOST] = { 1, 2 };
void main() {
    Node first;
    for (int i = 0; i < MOST; i++) all[i] = i;
    print_int(i);
    { long i = 2; @funcptr<int, int> f = &sum; f(i); }
    after(&first)->at.x = first.next[0].x + ((Point*)first.next)->x;
}
int sum(int i) { return i + 1; }
";

fn cix() -> Editor {
    let mut editor = Editor::new();
    editor.save("nodes.cix", NODES);
    editor.open("a.cix", CIX);
    editor
}

#[test]
fn cix_follows_scopes_members_and_includes() {
    let mut editor = cix();
    assert!(editor.diagnostics("a.cix").iter().all(|it| it["severity"] == 2));
    let expected = [
        ("all[|i]", "for (int <i> = 0"),
        ("print_int(|i)", "global int <i> = 1"),
        ("f(|i)", "long <i> = 2"),
        ("return |i", "int sum(int <i>)"),
        ("&|sum", "int <sum>(int i)"),
        ("< |MOST", "nodes.cix: #define <MOST>"),
        ("|Node first", "struct <Node>"),
        ("at.|x", "Point { int <x>"),
        ("[0].|x", "at; int <x>"),
        ("next)->|x", "Point { int <x>"),
        ("\"no|des", "nodes.cix: <>"),
    ];
    for (cursor, definition) in expected {
        let found = editor.definition("a.cix", cursor);
        assert!(found.contains(definition), "{cursor}: {found}");
    }
    assert_eq!(editor.outline("a.cix"), "i all main sum");
    assert!(
        editor
            .hover("a.cix", "|after")
            .starts_with("```cix\n// The one after it.\nNode* after(Node* n)\n```")
    );
    assert!(editor.hover("a.cix", "|print_int").ends_with("Built in: `<std.cix>`"));
    editor.open("nodes.cix", NODES);
    assert_eq!(editor.outline("nodes.cix"), "MOST Point(x y) Node(at x next) after");
}

#[test]
fn cix_renames_unless_a_name_would_be_captured() {
    let mut editor = cix();
    assert_eq!(editor.rename("a.cix", "&|sum", "total"), Ok(vec![CIX.replace("sum", "total")]));
    assert!(editor.rename("a.cix", "|first;", "i").unwrap_err().contains("clash"));
    assert!(editor.rename("a.cix", "|first;", "MOST").is_err());
    assert!(editor.rename("a.cix", "|first;", "while").unwrap_err().contains("cannot be a name"));
    assert!(editor.rename("a.cix", "|print_int", "show").unwrap_err().contains("built in"));
}

#[test]
fn half_typed_cix_keeps_its_names() {
    let mut editor = cix();
    editor.change("a.cix", "#include \"nodes.cix\"\nvoid f(Node* node) {\n int near = (1 +\n if (near) {\n node->at.\nint g(int next) {\n n\n");
    assert_eq!(editor.outline("a.cix"), "f g");
    assert_eq!(editor.completions("a.cix", "node->|", ""), ["at", "x", "next"]);
    assert_eq!(editor.completions("a.cix", "at.|", ""), ["x", "y"]);
    assert_eq!(editor.completions("a.cix", "(n|ear", "n"), ["near", "node"]);
    assert_eq!(editor.completions("a.cix", " n|\n", "n"), ["next"]);
}

const SHAPES: &str = "class Shape:
    def __init__(self, size):
        self.size = size
    def area(self):
        return 0
class Square(Shape):
    def area(self):
        return self.size * self.size
def unit(scale=1):
    return Square(size=scale)
";

const PALLADIUM: &str = "import geo.shapes
from geo.shapes import Square, unit as one
count = 0
def outer(item: Square, count=count):
    total = 0
    def inner():
        nonlocal total
        total += count
    return [item for item in [item]], lambda total: total
def bump():
    global count
    count += 1
box = Square(2)
print(f'é {box.area()} {(count)}', geo.shapes.unit(scale=2), box.size, one())
";

fn palladium() -> Editor {
    let mut editor = Editor::new();
    editor.save("geo/shapes.pd", SHAPES);
    editor.open("a.pd", PALLADIUM);
    editor
}

#[test]
fn palladium_follows_scopes_classes_and_imports() {
    let mut editor = palladium();
    assert_eq!(editor.codes("a.pd"), [""; 0]);
    let expected = [
        ("count=|count", "<count> = 0"),
        ("+= |count", "<count>=count"),
        ("|count += 1", "<count> = 0"),
        ("{(|count)}", "<count> = 0"),
        ("|total +=", "<total> = 0"),
        (": |total\n", "lambda <total>"),
        ("[|item for", "for <item> in"),
        ("in [|item]", "outer(<item>"),
        ("item: |Square", "geo/shapes.pd: class <Square>"),
        ("import geo.|shapes", "geo/shapes.pd: <>"),
        ("shapes.|unit", "def <unit>"),
        ("|unit as", "def <unit>"),
        ("|one()", "as <one>"),
        ("|scale=2", "unit(<scale>=1)"),
        ("box.|size", "self.<size> = size"),
    ];
    for (cursor, definition) in expected {
        let found = editor.definition("a.pd", cursor);
        assert!(found.contains(definition), "{cursor}: {found}");
    }
    assert!(editor.hover("a.pd", "box.|area").ends_with("`shapes.pd`, line 7"));
    assert!(editor.hover("a.pd", "|print").contains("def print(*values"));
    assert_eq!(editor.outline("a.pd"), "one count outer(inner) bump box");
    editor.open("geo/shapes.pd", SHAPES);
    assert_eq!(editor.outline("geo/shapes.pd"), "Shape(__init__ size area) Square(area) unit");
}

#[test]
fn palladium_renames_what_it_can_be_sure_of() {
    let mut editor = palladium();
    for (cursor, old) in [("|Square(2)", "Square"), ("|scale=2", "scale")] {
        let renamed = [PALLADIUM, SHAPES].map(|it| it.replace(old, "new"));
        assert_eq!(editor.rename("a.pd", cursor, "new"), Ok(renamed.into()));
    }
    assert!(editor.rename("a.pd", "|box =", "print").unwrap_err().contains("clash"));
    assert!(editor.rename("a.pd", "box.|size", "side").unwrap_err().contains("attribute"));
}

#[test]
fn half_typed_palladium_keeps_its_names() {
    let mut editor = palladium();
    let text = "import math\ndef empty():\ndef first(near):\n    if near >\n        nearer = max(near,\n    nearest = 'é\n    ne\n    math.\ndef second(a,\n    return first\n";
    editor.change("a.pd", text);
    assert_eq!(editor.outline("a.pd"), "first second");
    assert_eq!(editor.definition("a.pd", "max(|near"), "a.pd: def first(<near>):");
    assert_eq!(editor.definition("a.pd", "return |first"), "a.pd: def <first>(near):");
    assert_eq!(editor.completions("a.pd", " ne|\n", "nea"), ["near"]);
    assert_eq!(editor.completions("a.pd", "math.|", "sq"), ["sqrt"]);
}

#[test]
fn palladium_with_many_faults_keeps_what_comes_before_them() {
    let text = format!("def bodiless(a):\nx = 1\nif x:\n{}", "\tx += 1\n".repeat(100));
    assert_eq!(Editor::holding("a.pd", &text).outline("a.pd"), "bodiless x");
}
