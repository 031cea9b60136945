import signal
import threading

import pytest

from pcdm_proofs.solving.z3_script import Obligation, Script
from pcdm_spec.notation import equal
from pcdm_spec.notation.terms import Figure


def test_the_solver_gives_no_value_to_a_division_by_zero():
    x = Figure("x")
    assert Script(Obligation({}, [equal(x, 0)], equal(1 / x, 0))).solve(5)[0] == "sat"


@pytest.mark.slow
def test_ctrl_c_stops_the_solver():
    script = Script(Obligation({}, [], Figure("x") > 0))
    script.text = (  # 33 as a sum of cubes: the least answer has 16 digits
        "(declare-const a Int) (declare-const b Int) (declare-const c Int)"
        "(assert (= (+ (* a a a) (* b b b) (* c c c)) 33))"
    )
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        script.solve(120)
