"""The labels of the roofline."""

from fdmstar.plotting.profile import degree_labels


def test_close_points_share_one_label_at_the_rightmost():
    points = [((0.55, 4.2), 15), ((0.7, 4.1), 7), ((0.68, 4.2), 7), ((0.7, 1.8), 3), ((20, 4.1), 3)]
    assert sorted(degree_labels(points)) == [
        ((0.7, 1.8), "3"),
        ((0.7, 4.1), "7, 15"),
        ((20, 4.1), "3"),
    ]
