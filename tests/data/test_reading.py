import csv
import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dlm_teach as dlm
from dlm_teach.data import cells
from dlm_teach.data.saving import save_csv

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = "month,café\n2023-11,980.5\n2023-12,1020.25\n2024-01,\n2024-02,-3\n"
EXPECTED = pd.DataFrame(
    {"café": [980.5, 1020.25, np.nan, -3]},
    pd.period_range("2023-11", periods=4, freq="M", name="month"),
)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "mine.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return dlm.read_series(path, **options)

    return read


def with_times(times, name="when"):
    return f"{name},y\n" + "".join(f'"{t}",{i * i % 7}.5\n' for i, t in enumerate(times))


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
        *(CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\n\n", ",\n", " \n"]),
        *(CLEAN.replace(",", sep) for sep in [";", "\t", "|", " , "]),
        *(CLEAN.replace("01,", f"01,{gap}") for gap in ["NA", "n/a", "#N/A", "-", "..", "NULL"]),
        *(CLEAN.replace("-3", minus) for minus in ["−3", "(3)", "3-", "-3E+00", "-$3.00"]),
        *(GERMAN.replace("1020", t) for t in ["1020", "1.020", "1\xa0020", "1'020"]),
        CLEAN.replace("1020.25", '"1,020.25"'),
        CLEAN.replace("2024-01,\n", ""),
        "sep=;\n" + GERMAN,
        "Sales, by month\n\n" + CLEAN + ",\nTotal,1997.75\n\nSource: the till\n",
        "Exported,2024-03-05\nRows,4\n\n" + CLEAN,
        "```csv\n" + CLEAN + "```\n",
        *(CLEAN.replace("é\n", f"é\n{units}\n") for units in [",(kg)", ",-", "date,kg"]),
        CLEAN.replace("é\n", "é,remarks\n"),
        "café,note,month\n-3,a;b,Feb 2024\n1020.25,ok,Dec 2023\n980.5,,Nov 2023\n",
        "Year,Month,café\n2023,11,980.5\n2023,12,1020.25\n2024,2,-3\n",
        "Year,,café\n2023,Nov,980.5\n,Dec,1020.25\n2024,Feb,-3\n",
        ",month,café\n0,2023-11,980.5\n1,2023-12,1020.25\n2,2024-02,-3\n",
    ],
)
def test_each_way_of_saving_gives_the_clean_series(read, content):
    pd.testing.assert_frame_equal(read(content), EXPECTED)


MONTHS = pd.date_range("1998-11", periods=30, freq="MS")
QUARTERS = pd.date_range("1998-07", periods=14, freq="QS")
DAYS = pd.date_range("2023-12-20", periods=30)
YEARS = pd.date_range("1995", periods=9, freq="YS")
WEEKS = pd.date_range("2020-11-02", periods=20, freq="W-MON")
DAY_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d/%m/%y", "%d-%b-%y", "%Y%m%d"]
DAY_FORMS += ["%B %d, %Y", "%a %d %b %Y", "%Y-%m-%dT00:00:00Z", "%m/%d/%Y 12:00 AM", "%y-%m-%d"]
MONTH_FORMS = ["%Y-%m", "%YM%m", "%m/%Y", "%b-%y", "%B %Y", "%Y %b", "%Y%m", "%m/%y", "%Y.%m"]
QUARTER_FORMS = ["%YQ%q", "%Y-Q%q", "Q%q %Y", "%qQ%y", "Q%q-%y", "%Y:%q", "%Y.%q", "%Y-%m"]
SPELLINGS = [
    *((MONTHS.strftime(form), MONTHS.to_period("M")) for form in MONTH_FORMS + DAY_FORMS),
    *((QUARTERS.to_period("Q").strftime(form), QUARTERS.to_period("Q")) for form in QUARTER_FORMS),
    *((DAYS.strftime(form), DAYS) for form in DAY_FORMS),
    *(
        (YEARS.strftime(form), YEARS.year)
        for form in ["%Y", "%Y.0", "FY%Y", "%d/%m/%Y", "%Y-12-31"]
    ),
    *((WEEKS.strftime(form), WEEKS) for form in ["%G-W%V", "Week %V %G", "%d/%m/%Y"]),
    (MONTHS + pd.offsets.MonthEnd(), MONTHS.to_period("M")),
    (MONTHS + pd.offsets.BMonthEnd(), MONTHS.to_period("M")),
    (np.round(MONTHS.year + (MONTHS.month - 1) / 12, 3), MONTHS.to_period("M")),
    (QUARTERS.strftime("%d/%m/%Y"), QUARTERS.to_period("Q")),
    ([f"{year}/{(year + 1) % 100:02}" for year in YEARS.year], YEARS.year),
    ((DAYS - pd.Timestamp("1899-12-30")).days, DAYS),
    *((pd.date_range("2024-01-03", periods=30, freq=f),) * 2 for f in ["B", "28D", "6h"]),
]


@pytest.mark.parametrize(("times", "index"), SPELLINGS, ids=[str(t[1]) for t, _ in SPELLINGS])
def test_dates_in_their_usual_spellings(read, times, index):
    whole = read(with_times(times, "date"))
    assert list(whole.index) == list(index)
    lines = with_times(times, "date").splitlines()
    backwards = read("\n".join([lines[0], *lines[:4:-1], *lines[3:0:-1]]))
    assert list(backwards.index) == list(index)
    assert np.array_equal(backwards.y, whole.y.mask(np.arange(len(whole)) == 3), equal_nan=True)
    last = dlm.forecast(dlm.filter(dlm.polynomial(1), backwards.y[:-3]), 3).index
    assert list(last) == list(index[-3:])


def test_months_in_other_languages_and_centuries(read):
    assert str(read(with_times(["Dez 2023", "März 2024", "janv. 2024"])).index[0]) == "2023-12"
    assert str(read(with_times(["Nov-60", "Dec-60", "Jan-61"])).index[0]) == "1960-11"


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("sales\n3\n1\n2\n", [3, 1, 2]),
        ("3\n1\n2\n", [3, 1, 2]),
        ("Our weekly sales\nsales\nNA\n1\n2\n", [np.nan, 1, 2]),
        ('sales\n3\n""\n2\n', [3, np.nan, 2]),
        ("sales\n3,5\n1\n2,25\n", [3.5, 1, 2.25]),
        ("sales\n1990\n1991\n1992\n", [1990, 1991, 1992]),
        ("sales,cost\n1990,1\n1875,2\n2010,3\n", [1990, 1875, 2010]),
        ("shop,sales\nA,1.250\nB,2.125\nC,3.000\n", [1.25, 2.125, 3]),
        ('t,sales\n1,980\n2,"1,020"\n4,990\n', [980, 1020, np.nan, 990]),
        ("t;sales\n1.0E+00;980\n2.0E+00;1.020\n", [980, 1020]),
        ("t;a;b\n1;1,250;0,5\n2;1,300;1\n", [1.25, 1.3]),
        ("month,2019,2020\nJan,1,2\nFeb,3,4\n", [1, 3]),
        ("t,share\n1,12%\n2,0\n3,7.5%\n", [0.12, 0, 0.075]),
    ],
)
def test_undated_files_count_from_one(read, content, values):
    series = read(content).iloc[:, 0]
    assert np.allclose(series, values, equal_nan=True)
    assert list(series.index) == list(range(1, len(values) + 1))


@pytest.mark.parametrize("name", dlm.datasets.names())
def test_the_shipped_files_read_as_pandas_reads_them(name):
    expected = dlm.datasets.load(name).select_dtypes("number")
    if expected.index.name not in ("t", "year", "quarter", "month") or not expected.index.is_unique:
        options, expected = (
            {"time": False, "columns": list(expected)},
            expected.set_axis(range(1, len(expected) + 1)),
        )
    else:
        options = {}
    ours = dlm.read_series(dlm.datasets.FOLDER / f"{name}.csv", **options)
    assert list(ours.index) == list(expected.index) and list(ours) == list(expected)
    assert np.allclose(ours, expected, equal_nan=True)


@pytest.mark.parametrize(
    ("content", "message", "options", "values"),
    [
        ("d,y\n01/02/2024,1\n01/03/2024,2\n", "Line 2 .*dayfirst=", {"dayfirst": True}, [1, 2]),
        ("t;y\n1;1,250\n2;1,300\n", "Line 2 .*decimal=", {"decimal": "."}, [1250, 1300]),
        ("t;y\n1;1.250\n2;1.300\n", "Line 2 .*decimal=", {"decimal": ","}, [1250, 1300]),
        ("y\n1,250\n1,300\n", "Line 2 .*decimal=", {"decimal": ","}, [1.25, 1.3]),
        ("7,5\n1,3\n", "Line 1 .*sep=", {"decimal": ","}, [7.5, 1.3]),
        (
            "d,y\n2020,1\n2021,2\n2022,3\n2022,3\n",
            "Line 5 .*line 4.*repeated=",
            {"repeated": "sum"},
            [1, 2, 6],
        ),
        ("t,y\n1,oops\n2,2\n3,3\n", "Line 2 .*missing=", {"missing": "oops"}, [np.nan, 2, 3]),
        ("y\n1\n2\n#DIV/0!\n", "Line 4 .*missing=", {"missing": ["#DIV/0!"]}, [1, 2, np.nan]),
        ("y\n#REF!\n1\n2\n", "Line 2 .*missing=", {"missing": "#REF!"}, [np.nan, 1, 2]),
        ("t,y,z\n1,1,inf\n2,2,1\n3,3,1\n", "Line 2 .*'inf'", {"columns": "y"}, [1, 2, 3]),
        (
            "d,y\n2024-01-01,1\n2024-01-02,2\n9024-01-03,3\n",
            "Line 4 .*max_gaps=",
            {"time": False},
            [1, 2, 3],
        ),
        ("d,y\n2023-02-28,1\n2023-02-29,2\n", "Line 3 .*time=False", {"time": False}, [1, 2]),
        ("d,y\nsoon,1\n2023-02,2\n2023-03,3\n", "Line 2 .*time=False", {"time": False}, [1, 2, 3]),
        ("d,y\n2023-01,1\n2023-02,2\n,3\n", "Line 4 .*time=False", {"time": False}, [1, 2, 3]),
        ("d,y\nJan-21,1\nJan-22,2\nJan-23,3\n", "Line 2 .*year", {"time": False}, [1, 2, 3]),
        ("d,y\nspring 2020,1\nsummer 2020,2\n", "Line 2 .*time=False", {"time": False}, [1, 2]),
        ("t y\n1 7\n2 8\n", "sep=", {"sep": " "}, [7, 8]),
    ],
)
def test_the_message_names_the_line_and_its_keyword_works(read, content, message, options, values):
    with pytest.raises(ValueError, match=f"mine.csv: .*{message}"):
        read(content)
    assert np.allclose(read(content, **options).iloc[:, 0], values, equal_nan=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("month,y\n", "No column of numbers"),
        ("month,y\n2024-01,1,250\n2024-02,3\n", "Line 2 has 3 cells"),
        ("t;y\n1;1.5\n2;2,5\n3;3.5\n", "Line 3 .*one decimal mark"),
        ("t,y\n1,$1\n2,€2\n3,$3\n", "Line 3 .*units"),
        ("t,y\n1,5 kg\n2,6 kg\n", "Line 2 .*not a number"),
        ('t,y,note\n1,1,"a\n2,2,b\n3,3,c\n', "Line 2 .*quotation"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00", "Save it as CSV"),
        (b"PK\x03\x04 cut short", "not a whole xlsx"),
    ],
)
def test_what_cannot_be_read_is_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("y\n1\n\n2\n3\n", "Line 3 is blank"),
        ("t,y,z\n1,1,1\n2,2\n3,3,3\n", "Line 3 stops short"),
        ("t,y,z\n1,1,x\n2,2,x\n3,3,3\n", "'z' was left out"),
        (with_times(["2020-01-01", "2020-02-01", "2020-02-15", "2020-03-15"]), "most periods"),
        ("sales\noops\n1\n2\n", "header=1"),
        (with_times([2001, 2002, 2030, 2004, 2005]), "Line 4 .*mistyped"),
        ("год,продажи\n2020,1\n2021,2\n".encode("cp1251"), "cp1251"),
        ("rok,sprzedaż\n2020,1\n2021,2\n".encode("cp1250"), "cp1250"),
    ],
)
def test_a_guess_is_never_silent(read, content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


def test_a_large_file_is_refused(read, monkeypatch):
    monkeypatch.setattr(cells, "MAX_BYTES", 20)
    with pytest.raises(ValueError, match="limit of 20 bytes"):
        read(CLEAN)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "mine.xlsx"
    book.active.append(["Read me first"])
    sheet = book.create_sheet("data")
    for row in [["Sales"], [], [None, "month", "café"]]:
        sheet.append(row)
    for month, value in zip(EXPECTED.index, [980.5, "1020.25", None, -3], strict=True):
        sheet.append([None, datetime.date(month.year, month.month, month.days_in_month), value])
    book.save(path)
    pd.testing.assert_frame_equal(dlm.read_series(path), EXPECTED)
    with pytest.raises(ValueError, match="no sheet 'other'"):
        dlm.read_series(path, sheet="other")
    sheet["C6"] = "=C4+C5"
    book.save(path)
    with pytest.raises(ValueError, match="Line 6 .*formula"):
        dlm.read_series(path)


@pytest.mark.parametrize("name", ["=1+1", "@x", "-a", "$5", r"$\frac$ <b>", 'a;"b",c', "'q'"])
def test_column_names_stay_text(tmp_path, name):
    from matplotlib import pyplot

    path, frame = tmp_path / "out.csv", EXPECTED.set_axis([name], axis=1)
    save_csv(frame, path)
    saved = next(csv.reader(path.read_text("utf-8-sig").splitlines()))[1]
    assert saved.endswith(name) and saved[0] not in "=+-@"
    pd.testing.assert_frame_equal(dlm.read_series(path), frame)
    model = dlm.polynomial(1) + dlm.regression(frame[name].fillna(0)) + dlm.noise(1)
    fit = dlm.filter(model, frame[name], dlm.Prior(m=0, C=1))
    figure = dlm.plot(fit)
    figure.canvas.draw()
    pyplot.close(figure)
    assert figure.axes[0].get_ylabel() == name and "<b>" not in dlm.table(fit)._repr_html_()
