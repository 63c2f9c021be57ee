//! Seeds as people have them: in published tables, and partly missing from the graph.

use crate::support::*;

const GENES: &str = "source,target\nBRCA1,BARD1\nBARD1,BRCA1\nATM,BRCA1\nSEPT9,ATM\nCHEK2,ATM\nBRCA1,CHEK2\n";
const RANK: &str = "rank --edges g.csv --seeds-file s";

fn lab(seeds: &str) -> Lab {
    Lab::with(&[("g.csv", GENES), ("s", seeds)])
}

#[track_caller]
fn assert_seeds(lab: &Lab, flags: &str, wanted: &str, said: &[&str]) {
    let found = lab.run(&format!("{RANK} {flags}")).exits(0, said);
    assert_eq!(found.out, lab.ok(&format!("rank --edges g.csv --seeds {wanted}")).out, "{}", found.err);
}

#[test]
fn statistics_and_ids_beside_the_seeds_do_not_weigh_them() {
    for (table, note) in [
        ("gene,pvalue\nBRCA1,1e-9\nATM,0.03\n", "`pvalue` holds p-values"),
        ("gene,rank\nBRCA1,1\nATM,2\n", "`rank` holds ranks"),
        ("symbol,entrez_id\nBRCA1,672\nATM,472\n", "holds ids"),
        ("gene,baseMean,log2FoldChange,padj\nBRCA1,3.5,1,0.1\nATM,800,-2,0.2\n", "no column is called `weight`"),
        (",baseMean,padj\nBRCA1,3.5,0.1\nATM,800,NA\n", "no column is called `weight`"),
        ("id,hit,note\n17,BRCA1,strong\n18,ATM,\n", "from `hit`"),
    ] {
        assert_seeds(&lab(table), "", "BRCA1,ATM", &[note, "2 seed(s) in s", "of equal weight"]);
    }
}

#[test]
fn without_a_header_what_could_be_ids_or_p_values_is_refused() {
    for table in ["BRCA1\t672\nCHEK2\t11200\n", "BRCA1 1e-9\nCHEK2 0.03\n"] {
        lab(table).run(RANK).exits(2, &["could hold weights, or", "--seed-columns 1\n", "--seed-columns 1,2"]);
        assert_seeds(&lab(table), "--seed-columns 1", "BRCA1,CHEK2", &[]);
    }
    assert_seeds(&lab("BRCA1 672\nATM 472\n"), "", "BRCA1=672,ATM=472", &["column 2 is read as the seeds' weights"]);
    assert_seeds(&lab("BRCA1 3401\nATM 7\nCHEK2 15\n"), "", "BRCA1=3401,ATM=7,CHEK2=15", &[]);
}

#[test]
fn weights_count_by_their_name_their_place_or_the_flag() {
    for (table, flags, said) in [
        ("BRCA1 3\nATM 1\n", "", "weighed by column 2"),
        ("gene,count\nBRCA1,3\nATM,1\n", "", "weighed by `count`"),
        ("gene,oomph\nBRCA1,3\nATM,1\n", "", "`oomph` is read as the seeds' weights"),
        ("p,weight,gene\n0.1,3,BRCA1\n0.2,1,ATM\n", "", "from `gene`, weighed by `weight`"),
        ("gene,rank\nBRCA1,3\nATM,1\n", "--seed-columns gene,rank", "weighed by `rank`"),
        ("a,b,c\n3,x,BRCA1\n1,y,ATM\n", "--seed-columns 3,1", "from `c`"),
    ] {
        assert_seeds(&lab(table), flags, "BRCA1=3,ATM=1", &[said]);
    }
    assert_seeds(&lab("gene,weight\nBRCA1,3\nATM,1\n"), "--seed-columns gene", "BRCA1,ATM", &[]);
}

#[test]
fn the_column_whose_values_are_nodes_holds_the_seeds() {
    let renamed = "old,hugo,n\nBRCA1,BRCA1,1\nATM,ATM,1\nBARD1,BARD1,2\nCHEK2,CHEK2,1\nMSF,SEPT9,4\n";
    assert_seeds(&lab(renamed), "", "BRCA1,ATM,BARD1,CHEK2,SEPT9", &["from `hugo`"]);
    assert_seeds(&lab("Gene\nBRCA1\nATM\n"), "", "BRCA1,ATM", &["from `Gene`"]);
    assert_seeds(&lab("Gene name\nBRCA1\nATM\n"), "", "BRCA1,ATM", &["`Gene name` is taken as the header"]);
    let pairs = lab("bait,prey,n\nBRCA1,ATM,1\nCHEK2,BARD1,2\n");
    pairs.run(RANK).exits(2, &["2 columns name nodes", "--seed-columns bait", "--seed-columns prey"]);
    pairs.run(&format!("{RANK} --seed-columns pray")).exits(2, &["did you mean `prey`"]);
    lab("a,b,c\nx,y,1\nz,w,2\n").run(RANK).exits(2, &["no column names nodes"]);
}

#[test]
fn where_ids_are_numbers_the_names_tell_them_from_counts() {
    let ring: String = (1..=30).map(|node| format!("{node},{}\n", node % 30 + 1)).collect();
    let lab = |seeds: &str| Lab::with(&[("g.csv", &ring), ("s", seeds)]);
    assert_seeds(&lab("rank,entrez,hits\n1,17,4\n2,9,6\n"), "", "17,9", &["from `entrez`"]);
    assert_seeds(&lab("17 3\n9 1\n"), "", "17=3,9=1", &[]);
    lab("a,b,c\n5,17,4\n2,9,6\n").run(RANK).exits(2, &["3 columns name nodes"]);
}

#[test]
fn all_missing_seeds_are_named_at_once_and_can_be_skipped() {
    let lab = lab("BRAC1\nATM\n9-Sep\nFOO1\nCHEK2\n");
    let named =
        ["3 seeds are not in the graph", "`BRAC1` (did you mean `BRCA1`?)", "`9-Sep` (it looks like a date", "`FOO1`"];
    lab.run(RANK).exits(2, &named).exits(2, &["--missing skip"]);
    assert_seeds(&lab, "--missing skip", "ATM,CHEK2", &named);
    lab.run("compare --edges g.csv --seeds-file s --missing skip").exits(0, &named).prints(&["2 seeds were hidden"]);
    lab.run("rank --edges g.csv --seeds x,y --missing skip").exits(2, &["No seed is left"]);
}

#[test]
fn counts_that_happen_to_be_nodes_do_not_replace_missing_seeds() {
    let ring: String = (1..=30).map(|node| format!("{node},{}\n", node % 30 + 1)).collect();
    let lab = |seeds: &str| Lab::with(&[("g.csv", &ring), ("s", seeds)]);
    for (table, missing) in [
        ("5,3\n901,7\n907,2\n", "`901`"),
        ("901 3\n", "`901`"),
        ("TP53\t3\nATM\t9\n", "`TP53`"),
        ("gene_id,n_snps\n5,3\n901,7\n907,2\n", "`901`"),
        ("symbol,chr,pvalue\nTP53,17,0.1\nATM,11,0.2\n", "`TP53`"),
    ] {
        lab(table).run(RANK).exits(2, &["not in the graph", missing]);
    }
    lab("a,b,c\nx,17,u\ny,9,v\n").run(RANK).exits(2, &["could hold counts", "--seed-columns b"]);
}

#[test]
fn no_first_seed_is_lost_as_a_header_or_a_comment() {
    lab("FOO1\tfoo protein\nATM\ta kinase\nBRCA1\trepair\n").run(RANK).exits(2, &["`FOO1` is not in the graph"]);
    let tags = Lab::with(&[("g.csv", "#a,#b\n#b,c\n"), ("s", "#a\nc\n")]);
    tags.run(&format!("{RANK} --no-comments")).exits(0, &["2 seed(s)"]);
}

#[test]
fn tables_with_row_names_from_r_are_read() {
    for table in [
        "logFC AveExpr P.Value\nBRCA1 1.5 7 0.01\nATM -2 8 0.02\n",
        "logFC\tP.Value\nBRCA1\t1.5\t0.01\nATM\t-2\t0.02\n",
        "\"x\"\n\"1\" \"BRCA1\"\n\"2\" \"ATM\"\n",
    ] {
        assert_seeds(&lab(table), "", "BRCA1,ATM", &["of equal weight"]);
    }
}

#[test]
fn unnamed_weights_that_are_faintly_like_ranks_or_p_values_get_a_warning() {
    for table in ["BRCA1 0.04\nATM 0.002\nCHEK2 0.013\n", "BRCA1 1\nATM 2\nCHEK2 3\n"] {
        lab(table).run(RANK).exits(0, &["warning: s: column 2 is read as the seeds' weights"]);
    }
}

#[test]
fn a_header_over_a_last_column_without_values_is_no_title() {
    let lab =
        Lab::with(&[("g.csv", "fan,idol,note\nann,bo,\nbo,cy,\ncy,ann,\n"), ("s.csv", "gene,note\nann,\nbo,\ncy,\n")]);
    lab.run("rank --edges g.csv --header --weight none --seeds-file s.csv")
        .exits(0, &["3 nodes, 3 edges", "3 seed(s)"]);
}
