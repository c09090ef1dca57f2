"""Pointing at what a doubtful table means."""

from labstair.files.reading import StopAt
from labstair.tui import table_screen
from tests.files.saving import written
from tests.files.test_accounting import table
from tests.tui.piloting import Operator


async def test_keys_settle_a_table_and_give_the_equal_options(tmp_path):
    text = table(
        "stress,cycles,[b]tulos,heat", lambda n, s, c, x: f"{s},{c},{'murtui' if x else 'kesti'},{'AB'[n > 5]}"
    )
    app = table_screen(written(tmp_path, text), {}, StopAt.GRAVE_DOUBT, lambda options: f"rows: {options.get('rows')}")
    async with app.run_test(size=(80, 24)) as pilot:
        user = Operator(app, pilot)
        await user.sees("'kesti' in column C", "[b]tulos")
        await user.press("y", "right", "right", "r", "down", "f")
        await user.sees("5 failures, 6 run-outs, 0 left out", "[outcome]", "[not used]", "! There are 2 different")
        await user.press("y", "right", "w")
        await user.sees("3 failures, 3 run-outs, 5 left out")
        await user.press("u", "i", "space")
        await user.sees("4 failures, 6 run-outs, 1 left out", "3 left out", "rows: 2,4-12")
        await user.press("m")
        await user.fill("maximum", *[""] * 6)
        await user.sees("each level: maximum")
        await user.press("y")
        await user.until(lambda: app.return_value)
    chosen = {
        "outcomes": "kesti=runout,murtui=failure",
        "columns": "ignore=D",
        "rows": "2,4-12",
        "stress_is": "maximum",
    }
    assert {key: each for key, each in app.return_value.items() if each} == chosen
