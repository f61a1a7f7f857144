"""What the page "explore" explains in words."""

SUMMARY = "Choose a measure, an axis and what makes the curves. Everything else is a slider."

IDEA = {
    "What is modelled.": "Any single queue in Kendall notation, in its steady state. The load per "
    "server ρ is the work that arrives over the most that the servers can do, and it is changed by "
    "changing the arrival rate. If a model fixes what you vary, it is opened up: M/M/1 against the "
    "servers becomes M/M/s, and against the service variability M/G/1.",
    "Where it matters.": "Most questions about a queue are about a family of queues. How does the "
    "wait grow with the load, for small teams and large? How many lines keep blocking under 1%? "
    "Where does a textbook formula go wrong?",
    "Why it holds.": "Each point is solved exactly if that is quick. Otherwise it is approximated, "
    "and its curve is broken and says so. Under “More” you can add your own formula or a "
    "simulation, set the ranges, and write your own title and labels.",
    "When not to trust it.": "A queue near overload takes very long to reach the steady state that "
    "is drawn here. Where a model has a G, we choose a law with the mean and variability that you "
    "give, unless you describe the law. Percentiles depend on that choice more than means do.",
}

READINGS = {
    "curves": "Each curve is one queue, as the parameter on the x axis changes. A curve that "
    "climbs out of the figure is nearing overload. Any lower panel shows errors against the exact "
    "curves.",
    "map": "Each point is one queue, and darker means more. Along a contour the measure stays the "
    "same. Between whole numbers, such as of servers, a contour is interpolated.",
}

SOURCE = "The numbers are those of the library’s sweep, and Share gives the call."

TERMS = {
    "curves": "sweep, plot, graph, your own figure, what if, sensitivity",
    "map": "heat map, contours, two parameters",
}
