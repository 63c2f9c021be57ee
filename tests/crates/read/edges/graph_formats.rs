//! What the writers in `scripts/checks/check_formats.py` do not produce: other dialects, damage and the limits.

use super::*;

fn graphml(keys: &str, direction: &str, body: &str) -> String {
    format!("<?xml version='1.0'?>\n<graphml>{keys}<graph edgedefault='{direction}'>\n{body}</graph></graphml>")
}

#[test]
fn graphml_has_defaults_mixed_edges_and_isolated_nodes() {
    let key = "<key id='d0' for='edge' attr.name='weight'><default>3</default></key>";
    let body = "<node id='alone'/><edge source='a&amp;b' target='&#233;'><data key='d0'>2.5</data></edge>\
                <edge source='é' target='c' directed='false'/>";
    assert_eq!(read(&graphml(key, "directed", body), "").graph, "a&b>é:2.5 c>é:3 é>c:3 alone");
    assert_eq!(read(&graphml(key, "directed", body), "weight=none directed").graph, "a&b>é:1 é>c:1 alone");
    assert_refused(&graphml(key, "directed", body), "weight=wieght", &["did you mean `weight`"]);
    assert_refused(&graphml(key, "directed", &body.replace("2.5", "-1")), "", &["`a&b`", "negative", "--weight none"]);
}

#[test]
fn graphml_names_nodes_as_their_writer_was_given_them() {
    let named = |key: &str, second: &str| {
        let node = |id: u8, name: &str| format!("<node id='n{id}'><data key='{key}'>{name}</data></node>");
        let body = format!("{}{}<edge source='n0' target='n1'/>", node(0, "ann"), node(1, second));
        graphml(&format!("<key id='{key}' for='node' attr.name='name'/>"), "directed", &body)
    };
    assert_eq!(read(&named("v_name", "bo"), "").graph, "ann>bo:1");
    assert_eq!(read(&named("d0", "bo"), "").graph, "n0>n1:1");
    assert_says(&named("v_name", "ann"), "", "two are `ann`");
    let drawn = "<node id='n0'><data key='d6'><y:ShapeNode><y:NodeLabel>ann</y:NodeLabel></y:ShapeNode></data></node>";
    assert_eq!(read(&graphml("", "directed", drawn), "").graph, "ann");
}

#[test]
fn xml_entities_are_neither_fetched_nor_expanded() {
    let body = graphml("", "directed", "<node id='&e;'/>").replace("<?xml version='1.0'?>", "");
    for entity in ["'aaaa'", "SYSTEM 'other.txt'"] {
        assert_refused(&format!("<!DOCTYPE graphml [<!ENTITY e {entity}>]>{body}"), "", &["entities"]);
    }
    assert_refused(&body, "", &["line 3", "not valid XML"]);
}

#[test]
fn xml_may_declare_its_encoding() {
    let text = graphml("", "directed", "<node id='Łódź'/>").replace("'1.0'", "'1.0' encoding='ISO-8859-2'");
    assert_eq!(try_read(Source::new("g", encoding_rs::ISO_8859_2.encode(&text).0), "").unwrap().graph, "Łódź");
}

#[test]
fn gexf_from_gephi_goes_by_labels_and_is_undirected_by_default() {
    let text = "<gexf><graph><nodes><node id='0' label='ann'/><node id='1' label='bo'/><node id='2' label='cy'/></nodes>\
                <edges><edge source='0' target='1' weight='2'/><edge source='1' target='2' type='directed'/></edges></graph></gexf>";
    assert_eq!(read(text, "").graph, "ann>bo:2 bo>ann:2 bo>cy:1");
    assert_eq!(read(text, "").said.lines().count(), 1);
}

#[test]
fn gml_takes_value_for_the_weight_and_skips_inner_lists() {
    let text = "Creator \"someone\"\ngraph\n[\n edge [ source 1 target 2 value 4 graphics [ width 9 ] ]\n directed 1\n\
                node [ id 1 label \"a &quot;]\" ] node [ id 2 label \"b\" ] node [ id 3 label \"c\" ]\n]";
    assert_eq!(read(text, "").graph, "a \"]>b:4 c");
    assert_refused(&text.replace("target 2", "target 9"), "", &["line 4", "`9`"]);
}

#[test]
fn pajek_has_lists_and_matrices() {
    let vertices = "*Vertices 3\n1 \"a b\" 0.1 0.2\n2 c\n";
    assert_eq!(read(&format!("{vertices}*Arcs\n1 2 4 c Blue\n*Edges\n2 3 c Red\n"), "").graph, "3>c:1 a b>c:4 c>3:1");
    assert_eq!(
        read(&format!("{vertices}*Arcslist\n1 2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n"), "").graph,
        "a b>3:1 a b>c:1"
    );
    assert_eq!(read(&format!("{vertices}*Matrix\n0 2 0\n0 0 0\n0 0 0\n"), "").graph, "a b>c:2 3");
    assert_refused(&format!("{vertices}*Matrix\n0 2 0\n"), "", &["3 values"]);
    assert_refused(&format!("{vertices}*Arcs\n1 4\n"), "", &["line 5", "`4`"]);
}

#[test]
fn node_link_json_may_refer_to_nodes_by_place() {
    let d3 = r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 3}]}"#;
    assert_eq!(read(d3, "").graph, "b>a:3");
    assert_refused(&d3.replace("1,", "2,"), "", &["edge 1", "`2`"]);
}

#[test]
fn attribute_dicts_give_their_weight_or_one() {
    assert_reads(&rows("$s $t {}"), "", "$s>$t:1");
    assert_reads(&rows("$S,$T,{'kind': 'x, y: {', 'weight': np.float64($w.0)}"), "", "$S>$T:$w");
    assert_eq!(
        read("(0, 0) (0, 1) {'weight': 2}\nO'Neil (0, 1) {'when': [1, 2]}\n", "").graph,
        "(0, 0)>(0, 1):2 O'Neil>(0, 1):1"
    );
    assert_says("a b {}\n#tag b {}\n", "", "line 2: skipped as a comment");
    assert_reads(&rows("#$S #$T {}"), "no-comments", "#$S>#$T:1");
    assert_refused("Ann Lee Bo Chan {}\n", "", &["line 1", "not two ids"]);
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let whole = [
        graphml("", "directed", "<edge source='a' target='b'/>"),
        "<gexf><graph><edges><edge source='a' target='b'/></edges></graph></gexf>".into(),
        "graph [ node [ id 1 ] edge [ source 1 target 1 ] ]".into(),
        r#"{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 1}]}"#.into(),
    ];
    for text in whole {
        read(&text, "");
        let end = text.rfind(['<', ']']).unwrap();
        assert_refused(&text[..end], "", &["g"]);
    }
}

#[test]
fn nesting_and_declared_sizes_have_limits() {
    let deep = [
        graphml("", "directed", &"<x>".repeat(100_000)),
        format!("graph [ {}", "x [ ".repeat(100_000)),
        format!(r#"{{"links": [], "nodes": {}1{}}}"#, "[".repeat(100_000), "]".repeat(100_000)),
        "*Vertices 4000000000\n".into(),
    ];
    for text in deep {
        assert_refused(&text, "", &["limit"]);
    }
}

#[test]
fn graphology_has_its_direction_and_weights_further_in() {
    let graph = |kind: &str, edge: &str| {
        let edges = format!(r#"{{"source":"a","target":"b","attributes":{{"weight":9}}{edge}}}"#);
        read(
            &format!(r#"{{"options":{{"type":"{kind}"}},"nodes":[{{"key":"a"}},{{"key":"b"}}],"edges":[{edges}]}}"#),
            "",
        )
        .graph
    };
    assert_eq!(graph("undirected", ""), "a>b:9 b>a:9");
    assert_eq!(graph("mixed", ""), "a>b:9");
    assert_eq!(graph("mixed", r#","undirected":true"#), "a>b:9 b>a:9");
}

#[test]
fn nan_in_json_matters_only_where_it_is_read() {
    let graph = |attribute: &str| {
        format!(
            r#"{{"nodes":[{{"id":"a NaN","age":-Infinity}},{{"id":"b"}}],"links":[{{"source":"a NaN","target":"b","{attribute}":NaN}}]}}"#
        )
    };
    assert_eq!(read(&graph("since"), "").graph, "a NaN>b:1");
    assert_refused(&graph("weight"), "", &["`NaN` is not a finite number"]);
    assert_reads(&rows(r#"{"source": "$S", "target": "$T", "age": NaN}"#), "", "$S>$T:1");
}

#[test]
fn a_gml_edge_may_have_a_direction_of_its_own_and_names_use_html_entities() {
    let nodes = r#"node [ id 0 label "M&uuml;ller" ] node [ id 1 label "R&D&amp;co" ] node [ id 2 label "c" ]"#;
    let text = format!("graph [ directed 1 {nodes} edge [ source 0 target 1 ] edge [ source 0 target 2 directed 0 ] ]");
    assert_eq!(read(&text, "").graph, "Müller>R&D&co:1 Müller>c:1 c>Müller:1");
}

#[test]
fn a_pajek_link_may_name_its_relation() {
    assert_eq!(read("*Vertices 3\n*Arcs\n1: 1 2 5\n2: 2 3 1\n", "").graph, "1>2:5 2>3:1");
}

#[test]
fn a_dynamic_weight_beside_a_fixed_one_gets_a_warning() {
    let text = r#"<gexf><graph defaultedgetype="directed">
        <attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight"/></attributes>
        <edges><edge source="a" target="b" weight="1"><attvalues><attvalue for="weight" value="7" start="1"/></attvalues></edge></edges>
        </graph></gexf>"#;
    assert_says(text, "", "unless you give --weight Weight");
    assert_eq!(read(text, "weight=Weight").graph, "a>b:7");
}
