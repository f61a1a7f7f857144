"""What the page says in words and formulas, whatever the network."""

SUMMARY = (
    "Customers move from one queue to the next. Edit the stations and routes, or pick a preset."
)

IDEA = {
    "What is modelled.": "A station is one line with its servers. After a service, a customer "
    "goes on to another station, or leaves, by chance. In an open network customers arrive from "
    "outside. In a closed one a fixed population goes round for ever. The variability c² of a "
    "time is its variance divided by its squared mean: 0 if constant, 1 if exponential.",
    "Where it matters.": "A patient sees reception, a doctor, the lab and the doctor again. A "
    "web request passes through three tiers of machines. A part moves down a production line. "
    "Each time, the question is which station holds everything up, and what mending it would gain.",
    "Why it holds.": "What flows into a station must flow out, which fixes each station’s "
    "arrival rate and utilisation. The most utilised is the bottleneck: it fills first as the "
    "load rises, and it caps the throughput. With Poisson arrivals, exponential services and "
    "unlimited room, each station then has the same number of customers as an M/M/s queue of "
    "its own would, even if customers come back to it (Jackson’s theorem).",
    "When not to trust it.": "With other variabilities the page approximates, and with limited "
    "room it may have to simulate; each figure says which. Outside “Classes”, customers are alike "
    "and choose their next station without looking at its line or remembering where they have "
    "been. Nobody is served in two places at once, and the results hold for the long run.",
}

READINGS = {
    "diagram": "Each station shows its utilisation ρ, the share of time that its servers work. The "
    "numbers on the arrows are flows of customers. The bottleneck is the station with the most "
    "work for each server. “Check by simulation”, under “More”, adds the distribution of the whole "
    "time.",
    "time": "Each coloured curve is the mean time that one customer spends at a station, over all "
    "visits to it. They add up to the total. On the far left nobody waits, and the time is service "
    "alone.",
    "whatif": "Each bar is one change to one station, with the rest as in the tables: the longer, "
    "the better. To see a change in full, make it with the sliders on the tab “Network”.",
    "population": "A few customers hardly meet, so throughput grows in proportion to N. Many keep "
    "the bottleneck busy, so it levels off. These two bounds make the best case, and meet at the "
    "knee. In the worst case everybody waits behind everybody else. Schweitzer’s method is a short "
    "cut that skips the smaller populations. If the first station has infinitely many servers, the "
    "time there is think time, and the response time is the rest of a cycle.",
    "buffers": "This is the most that the line can produce. A server is blocked while it holds a "
    "finished job that has nowhere to go, and starved while nothing reaches it. Waiting places "
    "prevent both, and the first few do most.",
    "variability": "Above is the variability c² of the gaps between arrivals at each station; 1 is "
    "as for Poisson arrivals. The decomposition passes it on from station to station, and takes "
    "each as a queue of its own. It forgets that short gaps may come in long runs, so the wait, "
    "below, can be far off. Try other values of cₐ².",
    "classes": "This tab has its own tables, of classes and of their demands at each station. "
    "Moving right gives the first class more of the jobs. The highest curve on the left is the "
    "bottleneck: where two cross, it moves, and the stations share the work best.",
}

FORMULAS = {
    "The traffic equations. Station j gets customers at the rate γⱼ from outside, and a share "
    "pᵢⱼ of those who leave station i. Its arrival rate λⱼ, its mean service time Sⱼ and its sⱼ "
    "servers give its utilisation ρⱼ:": (
        r"\lambda_j = \gamma_j + \sum_i \lambda_i\,p_{ij}, \qquad "
        r"\rho_j = \frac{\lambda_j S_j}{s_j}"
    ),
    "Little’s law gives the mean time W in an open network from the mean number Lⱼ at each "
    "station:": r"W = \frac{\sum_j L_j}{\sum_j \gamma_j}",
    "Mean value analysis of a closed network with single servers. With n customers, an arrival "
    "finds what the network with n − 1 holds on average. Vⱼ is the number of visits in a cycle, "
    "and X the throughput. Where nobody waits, Wⱼ is just Sⱼ:": (
        r"W_j(n) = S_j\,[1 + L_j(n-1)], \quad X(n) = \frac{n}{\sum_j V_j W_j(n)}, \quad "
        r"L_j(n) = X(n)\,V_j W_j(n)"
    ),
    "Schweitzer’s approximation skips the populations below N:": (
        r"L_j(N-1) \approx \frac{N-1}{N}\,L_j(N)"
    ),
    "The demand Dⱼ = VⱼSⱼ is a station’s work in one cycle. It bounds the throughput, and the "
    "two bounds meet at the knee N*. With a think time Z, the response time is R:": (
        r"X \le \min\Bigl(\frac{N}{\sum_j D_j},\ X_{\max}\Bigr), \quad "
        r"X_{\max} = \min_j \frac{s_j}{D_j}, \quad N^* = X_{\max}\sum_j D_j, \quad "
        r"R = \frac{N}{X} - Z"
    ),
    "The decomposition passes variability from a station’s arrivals (a) and services (s) to its "
    "departures (d). For one server, with the service c² taken as at least 0.2:": (
        r"c_d^2 \approx \rho^2 c_s^2 + (1-\rho^2)\,c_a^2"
    ),
}

SOURCE = (
    "Open networks: Jackson (1957). Closed networks: Gordon and Newell (1967), solved by the "
    "convolution of Buzen (1973). Mean value analysis: Reiser and Lavenberg (1980), and "
    "Schweitzer (1979). The decomposition is the Queueing Network Analyzer of Whitt (1983). The "
    "line on which it fails is that of Suresh and Whitt (1990). Classes: Baskett, Chandy, Muntz "
    "and Palacios (1975), with an example of Lazowska, Zahorjan, Graham and Sevcik (1984). The "
    "other examples are made up."
)

TERMS = {
    "diagram": "Jackson network, traffic equations, routing, product form",
    "time": "bottleneck",
    "population": "closed network, mean value analysis, MVA, Gordon–Newell, Buzen, Schweitzer, "
    "think time, CONWIP",
    "buffers": "blocking, tandem, production line",
    "classes": "multiclass network, BCMP, mixed network, Lazowska, service demands",
    "variability": "QNA, Whitt, decomposition, Burke",
}
