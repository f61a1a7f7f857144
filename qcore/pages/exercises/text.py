"""What the exercises page explains in words."""

from qcore.pages.exercises.sheets import ADVICE

SUMMARY = "Short problems, marked at once, with worked solutions and new numbers to try."

STUCK = "When you are stuck."
IDEA = {
    "How to start.": (
        "Name the model first: how do customers arrive, how many servers are there, and may "
        "everyone wait? Then name what is asked. Put every rate and time in one unit before you "
        "use a formula, and keep four digits as you work."
    ),
    "The symbols.": (
        "λ is the arrival rate, μ the rate of one server and s the number of servers. The offered "
        "load is a = λ/μ, and ρ = a/s is the load per server: the utilisation, if everyone is "
        "served. pₙ is the chance of n customers in the system, and α the chance of waiting. L and "
        "W are the mean number and the mean time in the system; $L_q$ and $W_q$ count only the "
        "waiting. In a network, V is the mean number of visits to a station, S its mean service "
        "time and D = VS its demand. N customers go round a closed one, with throughput X."
    ),
    STUCK: (
        "Check your answer anyway: if it matches a common slip, the page says which. “Show "
        "solution” gives each step, and a link that opens the case on another page. Then press "
        "“New numbers” and try it unaided."
    ),
}

READINGS = {"choose": "Each button opens one kind of problem. Titles do not give the method away."}

SOURCE = (
    "Answers on screen are for practice: anyone with the link can reveal them. "
    f"{ADVICE} An answer within about 2% counts."
)

TERMS = {
    "practice": "homework, problems, quiz",
    "sheets": "exam, worksheet, answer key, question bank",
}
