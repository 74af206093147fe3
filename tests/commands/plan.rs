use super::*;

#[test]
fn the_next_experiment_follows_from_the_results() {
    let folder = Folder::new();
    assert_eq!(folder.out("plan r.csv --input size=1..100 --input load=0..1"), "size,load\n1,0\n");
    folder.write("r.csv", "size,ms\n1,9\n50,2\n100,2\n500,1\n");
    let outcome = folder.run("plan r.csv --input size=1..100 --integer size --plot r.svg");
    assert!(outcome.out == "size\n25\n" && outcome.err.contains("line 5: out of range"), "{}", outcome.err);
    let piped = folder.piped("plan - --input x=0..100", "x,seed,ms\n0,1,9\n50,1,9\n100,5,1");
    assert!(piped.out == "x\n75\n" && piped.err.contains("\"seed\" is taken as the response"), "{}", piped.err);
    folder.refuses("plan new.csv --input x=0..1 -o new.csv", 1, "this is an input file");
    folder.refuses("plan r.csv --input size=1..9 -o a.svg --plot ./a.svg", 1, "two names");
    folder.refuses("plan r.csv --input size=9..1", 2, "needs a lower end below its upper end");
    folder.refuses("plan r.csv --input load=0..1", 1, "no column holds the input \"load\"");
}

#[test]
#[cfg(unix)]
fn a_program_is_run_to_the_budget_and_a_failure_loses_nothing() {
    let folder = Folder::new();
    folder.write(
        "run.sh",
        "[ \"$1\" = 75 ] && [ ! -e mended ] && { echo broken; exit 3; }\necho \"size $1 gave $(($1 * $1)) ms\"\n",
    );
    let command = "plan r.csv --input x=0..100 --integer x --budget 5 -- sh run.sh {x}";
    folder.refuses(command, 1, "the run at x=75 failed with exit status: 3; its output ends \"broken\"");
    assert_eq!(folder.read("r.csv"), "x,response\n0,0\n50,2500\n100,10000\n");
    assert_eq!(folder.write("mended", "").out(command), "x,response\n0,0\n50,2500\n100,10000\n75,5625\n25,625\n");
    folder.refuses(
        "plan new.csv --input x=0..1 --budget 3 -- echo $HOME;true",
        1,
        "printed no finite number; its output ends \"$HOME;true\"",
    );
}
