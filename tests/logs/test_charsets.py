"""Legacy encodings, and digits of other scripts."""

# ruff: noqa: E501

import codecs

import pytest

from qcore import read_log
from qcore.logs.formats.table import read_table
from qcore.pages.your_data.text import ENCODINGS

HEADERS = {
    "cp1252": [
        "Ankomst;Køtid", "Kø;Påbegyndt;Færdig", "Kötid;Början", "Arrivée;Durée;Départ", "Início;Duração",
        "Atención;Año", "Priorità;Attività", "Größe;Wartezeit", "Biðtími;Þjónusta", "Nº;Wait (µs)",
    ],
    "cp1250": ["Příchod;Čekání", "Przyjście;Obsługa", "Érkezés;Várakozási idő", "Sosire;Aşteptare;Durată"],
    "cp1254": ["Geliş;Çıkış", "Başlangıç;Süre", "GELİŞ;İŞLEM SÜRESİ"],
    "cp1253": ["Άφιξη;Αναμονή", "ΑΦΙΞΗ;ΑΝΑΜΟΝΗ", "Ώρα;Διάρκεια εξυπηρέτησης"],
    "cp1251": ["Приход;Ожидание", "ВРЕМЯ;ОКНО", "Прибуття;Очікування"],
    "cp1255": ["הגעה;זמן המתנה"],
    "cp1256": ["وقت الوصول;مدة الخدمة"],
    "cp1257": ["Ierašanās;Gaidīšana", "Pradžia;Trukmė;Eilė"],
    "cp874": ["เวลามาถึง;เวลารอ"],
    "cp850": ["Ankunft;Länge;Schlüssel"],
    "mac_roman": ["Arrivée;Durée"],
    "iso8859_2": ["Przyjście;Początek obsługi"],
    "koi8_r": ["Время прихода;Ожидание"],
    "cp866": ["Время прихода;Ожидание"],
    "cp932": ["到着時刻;待ち時間"],
    "euc_jp": ["到着時刻;サービス時間"],
    "gb18030": ["到达时间;服务时间"],
    "cp950": ["到達時間;服務時間"],
    "cp949": ["도착 시간;대기 시간"],
}  # fmt: skip


@pytest.mark.parametrize(
    ("encoding", "header"), [(name, x) for name, headers in HEADERS.items() for x in headers]
)
def test_a_header_is_enough_to_tell_the_encoding(encoding, header):
    row = ";".join(["12"] * len(header.split(";")))
    table = read_table(f"{header}\n{row}\n{row}\n".encode(encoding))
    assert ";".join(table.header) == header


def test_every_encoding_that_is_guessed_can_be_chosen():
    assert set(HEADERS) <= set(ENCODINGS) and all(map(codecs.lookup, ENCODINGS))
    data = "Ώρα;n\n1;2\n".encode("cp737")
    assert read_table(data, encoding="cp737").header == ("Ώρα", "n")


def test_the_first_accent_may_come_late():
    data = ("n;desk\n" + "1;A\n" * 60_000 + "2;Skranke Øst\n").encode("cp1252")
    assert read_table(data).columns[1].texts()[-1] == "Skranke Øst"


def test_one_bad_byte_does_not_spoil_utf8():
    table = read_table("Příchod;Čekání\n1;a\n2;".encode() + b"\xc4")
    assert table.header == ("Příchod", "Čekání") and "UTF-8" in table.notes[0]


@pytest.mark.parametrize(
    ("digits", "encoding"),
    [("０１２３４５６７８９：．", "utf-8"), ("０１２３４５６７８９：．", "cp932"),
     ("٠١٢٣٤٥٦٧٨٩:٫", "utf-8"), ("०१२३४५६७८९:.", "utf-16")],
)  # fmt: skip
def test_digits_of_other_scripts(digits, encoding):
    rows = "9:00:00,2.5\n9:07:30,14\n".translate(str.maketrans("0123456789:.", digits))
    log = read_log(f"arrival,service (min)\n{rows}9:10:00,6\n".encode(encoding))
    assert (log.arrivals.tolist(), log.services.tolist()) == ([0, 450, 600], [150, 840, 360])


def test_names_keep_their_digits():
    table = read_table(
        "時刻,窓口１\n２０２４年５月１４日　９：００,受付２\n2024年5月14日 9:05,受付３\n".encode()
    )
    assert table.header == ("時刻", "窓口１")
    assert [column.texts()[0] for column in table.columns] == ["2024年5月14日 9:00", "受付２"]
