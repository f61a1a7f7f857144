"""The fixed text of the page for a visitor's log: the idea, each tab's reading, the formulas."""

SUMMARY = "From a record of when customers came and left, to a model of the queue and a decision."

IDEA = {
    "What is modelled.": (
        "A log has a row for each customer, with times such as arrival, start of service and "
        "departure. From it we measure the arrival rate λ, the mean service time 1/μ and the "
        "number of servers s. The **model** is a textbook queue with those values, solved for its "
        "steady state: the long run at a rate that never changes. The **replay** sends the log’s "
        "own customers through a simulated queue, at their own arrival times."
    ),
    "Where it matters.": (
        "A call centre expects a fifth more calls next year. Will one more agent be enough? Last "
        "week’s call records can answer that before anyone is hired."
    ),
    "Why it works.": (
        "In a first-come, first-served queue, the arrival times, service times and servers fix "
        "every wait, once we know who gives up and when. So if the replay gives the waits that "
        "were observed, we have probably understood the queue, and can try it with other servers. "
        "If the model agrees too, its quick formulas will do."
    ),
    "When not to trust it.": (
        "A model at the average rate misses a rush, and usually promises too short a wait. The "
        "replay keeps the rush, but assumes that all s servers work throughout and that people "
        "behave as before. Neither knows of customers who never entered the log, and a short log "
        "may be one lucky day."
    ),
}

READINGS = {
    "arrivals": (
        "Each bar is the arrival rate λ in one interval, and the dashed line is the average. A "
        "whisker shows how far chance alone could move its bar if customers arrive independently "
        "(Poisson arrivals). If many whiskers miss the line, the rate really changes."
    ),
    "states": (
        "Each bar is pₙ, the share of time with n customers waiting or in service, and the lines "
        "are what the models predict. In a name such as M/M/6+M, the first two letters describe "
        "arrivals and service (M is exponential), 6 counts the servers, and +M means that "
        "customers may give up."
    ),
    "laws": (
        "A good fit follows the bars of the histogram. In the Q–Q plot, which sets each fitted "
        "percentile against the observed one, it follows the diagonal; variability is variance ÷ "
        "mean². For patience, the curves give the share who would still be waiting after a time t."
    ),
    "waits": (
        "Each curve gives the share of customers who wait longer than t, so it starts at the "
        "chance of waiting at all. The markers replay the log’s own customers in a simulator. A "
        "model whose curve lies below the observed one is too hopeful."
    ),
    "what_if": (
        "Each step to the right adds a server. Markers come from replaying the log, and lines from "
        "the steady-state model, at today’s demand and at the changed one. Where they disagree, "
        "prefer the replay if it matched the log under “Model and replay”."
    ),
    "columns": (
        "Check the customers shown against their lines before you trust the other tabs. "
        "For your own log, the menus correct a column’s role or unit, or the meaning of a label."
    ),
}

FORMULAS = {
    (
        "The probability pₙ of n customers in the system is estimated by the time Tₙ spent with "
        "exactly n there, as a share of the open time T. Their mean number L follows:"
    ): r"\hat p_n = \frac{T_n}{T}, \qquad L = \sum_n n\,\hat p_n",
    (
        "Gini’s index G says how unequal m consecutive gaps x between arrivals are. It is 0 for "
        "equal gaps, has mean ½ for Poisson arrivals at any rate, and is higher for bursts:"
    ): (
        r"G = \frac{\sum_{i<j} |x_i - x_j|}{(m-1)\sum_i x_i}, \qquad "
        r"\operatorname{Var} G = \frac{1}{12(m-1)}"
    ),
    (
        "Distributions are ranked by Akaike’s criterion, lowest first. It rewards the likelihood "
        "ℓ, which says how probable a distribution makes the data, and charges for each of its d "
        "fitted parameters:"
    ): r"\mathrm{AIC} = 2d - 2\ln \ell",
    (
        "Patience is how long a customer would wait before giving up. If it is exponential, its "
        "mean is estimated from every wait, however that ended:"
    ): r"\text{mean patience} = \frac{\text{total time waited}}{\text{number who gave up}}",
}

SOURCE = (
    "Sources: Šeda, Šedová and Hladký, “Theoretical approaches to queuing systems and their "
    "simulation in multichannel environment”, section 4; Gail and Gastwirth (1978); Kim and "
    "Whitt (2014); Kaplan and Meier (1958)."
)

TERMS = {
    "arrivals": "upload a log, CSV, Excel, Poisson test",
    "laws": "distribution fitting, goodness of fit, Kolmogorov–Smirnov",
    "waits": "trace-driven simulation",
}

# Python's name of each encoding, and its label in the menu.
ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows-1252, Latin-1)",
    "iso8859_15": "Western European (ISO 8859-15)",
    "cp850": "Western European (DOS 850)",
    "mac_roman": "Western European (Mac)",
    "cp1250": "Central European (Windows-1250)",
    "iso8859_2": "Central European (ISO 8859-2)",
    "cp852": "Central European (DOS 852)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1254": "Turkish (Windows-1254, ISO 8859-9)",
    "cp857": "Turkish (DOS 857)",
    "cp1253": "Greek (Windows-1253)",
    "iso8859_7": "Greek (ISO 8859-7)",
    "cp737": "Greek (DOS 737)",
    "cp1251": "Cyrillic (Windows-1251)",
    "koi8_r": "Cyrillic (KOI8-R)",
    "koi8_u": "Cyrillic (KOI8-U)",
    "iso8859_5": "Cyrillic (ISO 8859-5)",
    "cp866": "Cyrillic (DOS 866)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic and Persian (Windows-1256)",
    "cp874": "Thai (Windows-874)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp932": "Japanese (Windows-932)",
    "shift_jis": "Japanese (Shift JIS)",
    "euc_jp": "Japanese (EUC-JP)",
    "gb18030": "Simplified Chinese (GB 18030, GBK)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949, EUC-KR)",
}
