use crate::{Folder, TANK};

#[test]
fn a_session_binds_defines_calls_and_goes_on_after_errors() {
    let twin = TANK.replace("plan_tank", "plan_twin").replacen(" {", "\n{", 1);
    let session = format!(
        "let x = 1.5; // (\nlet x = x * 2\n-x ^ 2\nx >= 3 && !false\nlet s = \"a, (b\"\nnope + 1\nlet unit = 1\n1 / 0\n:bits 0.1\n\
        :load tank.qomn\nplan_tank(max(x, 1), tanks = 2)\n{twin}plan_twin(\n-1)\n:vars\n:oops\n:quit\n7 * 6"
    );
    let ran = Folder::new().piped("repl", session).exits(0);
    let ran = ran.prints("x = 1.5\nx = 3.0\n-9.0\ntrue\ns = \"a, (b\"\n0x3fb999999999999a");
    let ran = ran.prints("exactly 0.1000000000000000055511151231257827021181583404541015625\n");
    let ran = ran
        .prints("Time to fill  time  12.0  s")
        .prints("defined plan_twin(volume, flow = 0.5, tanks = 1)");
    assert!(ran.stdout.ends_with("s = \"a, (b\"\nx = 3.0\n"), "{}", ran.stdout);
    ran.remarks("no variable `nope`")
        .remarks("reserved word")
        .remarks("division by zero")
        .remarks("volume must be positive")
        .remarks("no command `:oops`");
}

#[test]
fn nothing_that_is_typed_is_dropped_or_taken_for_a_call() {
    let ran = Folder::new().piped("repl", "let a = 1; let b = 2\nlet plan_x = 2\nplan_x * (3)");
    assert_eq!(ran.remarks("one binding or expression at a time").stdout, "plan_x = 2.0\n6.0\n");
}
