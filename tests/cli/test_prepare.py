from mtstudio.engine.estimate import orientation_loops as loops_of_search
from mtstudio.engine.estimate.fit_loops import weigh
from mtstudio.engine.greens import kernel
from mtstudio.workspace.demo import write_demo


def test_prepare_leaves_the_kernel_ready(command):
    assert command("prepare")[0] == 0
    assert len(kernel.sum_over_wavenumbers.signatures) == 1


def test_no_later_work_compiles_anything_more(command, tmp_path):
    assert command("prepare")[0] == 0
    par = write_demo(tmp_path / "demo")
    assert command("invert", par, "--source", "dc", "--appraise")[0] == 0
    loops = kernel.sum_over_wavenumbers, loops_of_search.pick_starts, loops_of_search.refine
    assert [len(loop.signatures) for loop in (*loops, weigh)] == [1, 1, 1, 1]
