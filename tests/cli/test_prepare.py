from mtstudio.engine.greens import kernel


def test_prepare_leaves_the_kernel_ready(command):
    assert command("prepare")[0] == 0
    assert len(kernel.sum_over_wavenumbers.signatures) == 1
