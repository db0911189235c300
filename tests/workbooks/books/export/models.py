"""Models to export: one of each kind, and seeded random ones."""

import csv

import numpy as np

_PAIR = """
    Parameter,Value
    rate,0.004
    slow,0.001
    mean,20
    spread,2
    repair,"{}"
    State,Status,Tags
    good,up,
    one,reduced,busy
    two,reduced,busy
    none,failed,busy
    From,To,Rate,Clock,Tags
    good,one,3*rate,,visit
    one,two,2*rate,,
    two,none,rate+slow,,
    one,good,repair,crew,
    two,one,repair,crew,
    none,two,repair,crew,
"""
_RACE = """
    Parameter,Value
    life,1000
    shape,2
    due,600
    shock,0.0005
    mend,12
    State,Status
    running,up
    serviced,down
    broken,failed
    From,To,Rate,Tags
    running,broken,"{}",worn
    running,broken,shock,
    running,serviced,"{}",planned
    serviced,running,fixed(mend/4),
    broken,running,"lognormal(mean=mend, sd=mend/2)",
    Measure,Formula
    cost,500*count(worn) + 40*count(planned)
"""
_STIFF = """
    Parameter,Value
    life,4000
    trip,0.002
    reset,0.2
    State,Status
    running,up
    tripped,down
    overhaul,failed
    From,To,Rate,Clock
    running,tripped,trip,
    tripped,running,reset,
    running,overhaul,"{0}",wear
    tripped,overhaul,"{0}",wear
    overhaul,running,0.02,
"""
_LIST = """
    Setting,Value
    {}
    Equipment,Units,Needed,Standby,MTBF,MTTR,Fails to start
    {}
"""

EXPONENTIAL = {
    "all but never down": _LIST.format("crews,4", "pump,4,1,hot,1000000,1,"),
    "two ends": """
        Parameter,Value
        a,0.1
        b,0.3
        c,2
        never,0
        share,0.25
        State,Status
        new,up
        good,up
        poor,reduced
        mending,failed
        scrap,failed
        From,To,Rate,Probability
        new,good,a,share
        new,poor,a,1-share
        good,mending,"min(b, sqrt(c))^2",
        mending,good,c,
        poor,scrap,b*exp(-a),
        poor,new,never,
        Measure,Formula
        odd,"ln(availability) + max(abs(a - b), 0.1)"
        early,reliability(10)
    """,
    "standbys and a cause": _LIST.format(
        "crews,1",
        """pump,3,1,0.3,900,16,5%
        fan,2,1,cold,2000,8,
        Common cause,For,Beta
        power,"pump, fan",0.04
        Spare,For,Stock,Lead time
        kit,fan,1,100
        Measure,Formula
        parts,count(kit) + count(power) + time(kit)""",
    ),
    "two tests": """
        Setting,Value
        failures while stopped,yes
        Parameter,Value
        interval,8760
        Equipment,Units,Needed,MTBF,MTTR
        valve,1,1,400000,24
        Proof test,For,Interval,Hidden
        partial,valve,interval/4,0.6
        full,valve,interval,0.3
        Measure,Formula
        work,count(full) + count(valve) + time(partial)
    """,
    "one of two, tested": _LIST.format(
        "failures while stopped,yes",
        """sensor,2,1,,100000,8,
        Common cause,For,Beta
        lines,sensor,0.05
        Proof test,For,Interval
        yearly,sensor,8760""",
    ),
    "bridge": _LIST.format(
        "failures while stopped,yes",
        """a,1,,,900,16,
        b,1,,,700,10,
        c,2,1,cold,300,30,
        d,1,,,1200,5,
        e,3,2,,500,12,
        Block,Parts,Needed
        ab,"a, b",
        de,"d, e",
        ace,"a, c, e",
        dcb,"d, c, b",
        paths,"ab, de, ace, dcb",1
        Measure,Formula
        some,time(ab) + count(c)""",
    ),
}
GENERAL = {
    **{
        f"repair by {time.partition('(')[0]}": _PAIR.format(time)
        for time in (
            "fixed(mean)",
            "uniform(mean/spread/2, mean*1.5)",
            "weibull(spread, mean=mean)",
            "gamma(spread, mean=mean)",
            "erlang(3, mean=mean)",
            "lognormal(mean=mean, sd=5*spread)",
        )
    },
    "gamma against fixed": _RACE.format("gamma(shape, mean=life)", "fixed(due)"),
    "weibull against uniform": _RACE.format("weibull(shape, life)", "uniform(0.8*due, 1.2*due)"),
    "lognormal against weibull": _RACE.format("lognormal(ln(life), 1/shape)", "weibull(4, due)"),
    "fixed against fixed": _RACE.format("fixed(life)", "fixed(due)"),
    "fixed under quick trips": _STIFF.format("fixed(life)"),
    "weibull under quick trips": _STIFF.format("weibull(2, mean=life)"),
    "weibull under trips and a slow leak": _STIFF.format("weibull(2, mean=life)") + "    tripped,overhaul,trip,\n",
    "serviced series": _LIST.format(
        "time unit,hour",
        """mill,1,,,"weibull(2.5, mean=2000)",30,
        belt,1,,,"lognormal(mean=900, sd=400)","fixed(4)",
        Service,For,Interval,Duration
        overhaul,mill,1200,8""",
    ),
    "one crew, fixed repair": _LIST.format("crews,1", 'pump,3,2,cold,900,"fixed(16)",\nvalve,1,,,5000,3,'),
}


def named(name):
    return list(csv.reader(line.strip() for line in {**EXPONENTIAL, **GENERAL}[name].strip().splitlines()))


def random_diagram(seed, is_general=False):
    """A ring with shortcuts. Every third exponential one runs in steps."""
    generator = np.random.default_rng(seed)
    size, is_discrete = int(generator.integers(3, 6 if is_general else 10)), seed % 3 == 0 and not is_general
    edges = [(state, (state + 1) % size) for state in range(size)]
    edges += [tuple(generator.choice(size, 2, replace=False)) for _ in range(size)]
    statuses = ["up", *generator.choice(["up", "reduced", "down"], size - 2), "failed"]
    times = ["weibull(k, mean=1/{})", "gamma(k, mean=1/{})", "fixed(1/{})", "uniform(0.5/{0}, 1.5/{0})"]
    times += ["lognormal(mean=1/{0}, sd=0.5/{0})"]
    rows = [["Setting", "Value"], ["time", "discrete" if is_discrete else "continuous"], ["Parameter", "Value"]]
    least, most = (-4, -1.5) if is_discrete else (-2, -1) if is_general else (-5, 0)
    rows += [[f"r{at}", float(f"{10 ** generator.uniform(least, most):.3g}")] for at in range(len(edges))]
    rows += [["k", 2.0], ["State", "Status"], *([f"s{at}", str(status)] for at, status in enumerate(statuses))]
    rows.append(["From", "To", "Rate", "Tags"])
    for at, (source, target) in enumerate(edges):
        rate = str(generator.choice(times)) if is_general and generator.random() < 0.35 else "{}"
        rows.append([f"s{source}", f"s{target}", rate.format(f"r{at}"), "visit" if at % 2 else None])
    return [*rows, ["Measure", "Formula"], ["worth", "100*availability + 7*visits + time(s1)"]]


def random_blocks(seed, trains):
    """Pairs of trains in series, with a utility that all share."""
    generator = np.random.default_rng(seed)
    rows = [["Setting", "Value"], ["failures while stopped", "yes"], ["Equipment", "MTBF", "MTTR"]]
    names = [f"{kind}{train}" for train in range(trains) for kind in "pmv"]
    rows += [[name, int(generator.integers(2000, 90000)), int(generator.integers(2, 90))] for name in ["air", *names]]
    rows.append(["Block", "Parts", "Needed"])
    rows += [[f"t{at}", f"p{at}, m{at}, v{at}" + ", air" * (at % 5 == 0), None] for at in range(trains)]
    return rows + [[f"pair{at}", f"t{at}, t{at + 1}", 1] for at in range(0, trains - 1, 2)]
